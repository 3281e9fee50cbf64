import { once } from "node:events";
import http from "node:http";
import https from "node:https";
import { socketBridge } from "eventfall/bridge";
import { onTestFinished } from "vitest";
import { WebSocket, WebSocketServer } from "ws";
import { errorsOf, everything, until, watchedBus } from "../support.js";
import { events } from "./events.js";

export const TRANSPORTS = ["plain TCP", "TLS", "perMessageDeflate"];

/** A pre-shared key, so that the tests need no certificate. */
const psk = Buffer.alloc(32, 1);
const tls = { ciphers: "PSK-AES128-GCM-SHA256", maxVersion: "TLSv1.2" } as const;
const clientTls = { ...tls, pskCallback: () => ({ psk, identity: "test" }), checkServerIdentity: () => undefined };

/** A WebSocket server on loopback, for one test. */
export async function listen(options = {}, transport = "plain TCP") {
  const isTls = transport === "TLS";
  const web = isTls ? https.createServer({ ...tls, pskCallback: () => psk }) : http.createServer();
  const server = new WebSocketServer({ server: web, perMessageDeflate: transport === "perMessageDeflate", ...options });
  await once(web.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => {
    for (const socket of server.clients) socket.terminate();
    server.close();
    web.close();
  });
  const url = `${isTls ? "wss" : "ws"}://127.0.0.1:${(web.address() as any).port}`;
  const open = () => new WebSocket(url, isTls ? (clientTls as any) : {});
  return {
    url,
    server,
    /** A client's socket that is still connecting. */
    open,
    /** The two ends of a new connection, both open. */
    async connect() {
      const client = open();
      onTestFinished(() => client.terminate());
      const [[served]] = await Promise.all([once(server, "connection"), once(client, "open")]);
      return { client, served: served as WebSocket };
    },
  };
}

/** A link on `socket`, with what its bus sees and what its status emits. */
export function join(socket, options = {}, watched = watchedBus()) {
  const link = socketBridge(watched.bus, socket, { events, accept: everything, ...options });
  let closes = 0;
  link.status.on("close", () => closes++);
  return { ...watched, ...errorsOf(link), link, socket, closes: () => closes, ended: () => until(() => closes) };
}

/** A client that sends everything, and a server. */
export async function pair(serverOptions = {}, clientOptions = {}, transport?: string) {
  const { client, served } = await (await listen({}, transport)).connect();
  return { server: join(served, serverOptions), client: join(client, { send: everything, ...clientOptions }) };
}

/** Stands in for a socket where a test needs the bytes themselves, or many thousands of links. */
export class FakeSocket extends EventTarget {
  readyState = 1;
  bufferedAmount = 0;
  binaryType = "blob";
  sent: Uint8Array[] = [];
  send(bytes: Uint8Array) {
    this.sent.push(bytes.slice());
  }
  receive(data: unknown) {
    this.dispatchEvent(new MessageEvent("message", { data }));
  }
}

/** A link that has heard its own hello, and so is linked to a side like itself. */
export function greeted(options = {}) {
  const socket = new FakeSocket();
  const side = join(socket, options);
  const [hello] = socket.sent;
  socket.receive(hello);
  socket.sent = [];
  return { ...side, hello };
}

/** The message that a link sends for `event`. */
export function bytesOf(event: object, id?, options = {}) {
  const { bus, socket } = greeted({ send: everything, ...options });
  bus.publish(event, id);
  return socket.sent[0] as Uint8Array;
}

export const utf8 = (text: string) => [...new TextEncoder().encode(text)];
