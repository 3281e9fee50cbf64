import { once } from "node:events";
import { socketBridge } from "eventfall/bridge";
import { onTestFinished } from "vitest";
import { WebSocket, WebSocketServer } from "ws";
import { errorsOf, everything, until, watchedBus } from "../support.js";
import { events } from "./events.js";

/** A WebSocket server on loopback, for one test. */
export async function listen(options = {}) {
  const server = new WebSocketServer({ host: "127.0.0.1", port: 0, ...options });
  await once(server, "listening");
  onTestFinished(() => {
    for (const socket of server.clients) socket.terminate();
    server.close();
  });
  const url = `ws://127.0.0.1:${(server.address() as any).port}`;
  return {
    url,
    server,
    /** The two ends of a new connection, both open. */
    async connect() {
      const client = new WebSocket(url);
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
export async function pair(serverOptions = {}, clientOptions = {}) {
  const { client, served } = await (await listen()).connect();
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
