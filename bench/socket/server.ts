// The server's process. It adds up the moves, and with a tick it sends the last move of each unit to every client.
import type { AddressInfo } from "node:net";
import { WebSocketServer } from "ws";
import { Move, now, Snapshot, Total } from "./events.js";
import { makeServer } from "./sides.js";

const { contender, tick } = JSON.parse(process.argv[2] as string);
const units: Move[] = [];
let sum = 0;

const server = makeServer(contender, (event) => {
  if (event instanceof Move) {
    sum += event.unit + event.x;
    if (tick) units[event.unit] = event;
  } else {
    server.send(new Total(sum));
    sum = 0;
  }
});
if (tick) setInterval(() => server.send(new Snapshot(now(), Object.values(units))), tick);

const sockets = new WebSocketServer({ host: "127.0.0.1", port: 0 }, () => {
  process.send?.((sockets.address() as AddressInfo).port);
});
sockets.on("connection", server.add);
process.on("message", () => process.send?.(process.cpuUsage()));
process.once("disconnect", () => process.exit());
