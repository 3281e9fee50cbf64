// The server's process for broadcasts. The contenders take turns, each with 200 clients in another process. What is timed
// is the server's work, from a new snapshot until the last socket has taken it. The clients then confirm that they got it.
import { fork } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { setImmediate } from "node:timers/promises";
import { Server as SocketIoServer } from "socket.io";
import { WebSocketServer } from "ws";
import { report } from "../support/cell.js";
import { Snapshot, sample } from "./events.js";
import { type Contender, makeServer } from "./sides.js";

export type Broadcaster = Contender | "socket.io";

/** What the clients' process is asked: to connect so many clients, or to answer when each has so many snapshots. */
export type Request = { name: Broadcaster; port: number; clients: number } | { name: Broadcaster; snapshots: number };

const CLIENTS = 200;
const UNITS = 200;
const ROUNDS = 30;
/** The first rounds warm the engine up, and are not counted. */
const WARM_ROUNDS = 3;
const BROADCASTS_A_ROUND = 10;

const clients = fork(new URL("./broadcast-clients.ts", import.meta.url));
clients.once("exit", () => process.exit(1));

async function ask(request: Request): Promise<void> {
  clients.send(request);
  await once(clients, "message");
}

async function start(name: Broadcaster): Promise<(snapshot: Snapshot) => void> {
  const http = createServer().listen(0, "127.0.0.1");
  await once(http, "listening");
  let send: (snapshot: Snapshot) => void;
  if (name === "socket.io") {
    const io = new SocketIoServer(http, { transports: ["websocket"] });
    send = (snapshot) => void io.emit("Snapshot", snapshot);
  } else {
    const server = makeServer(name, () => {});
    new WebSocketServer({ server: http }).on("connection", server.add);
    send = server.send;
  }
  await ask({ name, port: (http.address() as AddressInfo).port, clients: CLIENTS });
  return send;
}

const rates: Record<Broadcaster, number[]> = { json: [], "socket.io": [], packets: [], text: [] };
const contenders = [];
for (const name of Object.keys(rates) as Broadcaster[]) contenders.push({ name, send: await start(name), sent: 0 });

for (let round = -WARM_ROUNDS; round < ROUNDS; round++)
  for (const contender of contenders) {
    const { name, send } = contender;
    let milliseconds = 0;
    for (let count = 0; count < BROADCASTS_A_ROUND; count++) {
      const units = Array.from({ length: UNITS }, (_, unit) => sample(contender.sent + unit));
      const began = performance.now();
      send(new Snapshot(++contender.sent, units));
      // socket.io finishes its work in callbacks.
      await setImmediate();
      milliseconds += performance.now() - began;
      await ask({ name, snapshots: contender.sent });
    }
    if (round >= 0) rates[name].push((1000 * BROADCASTS_A_ROUND) / milliseconds);
  }

report(rates);
process.exit();
