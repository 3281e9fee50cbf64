// A server with the limits of docs/reference/server.md. It broadcasts at each Move from a client until only one link is left, and
// then tells its parent how many links have ended.
import { once } from "node:events";
import { Bus, next } from "eventfall";
import { socketBridge } from "eventfall/bridge";
import { WebSocketServer } from "ws";
import { Chat, events, Move } from "./events.js";

const bus = new Bus();
const server = new WebSocketServer({ host: "127.0.0.1", port: 0, maxPayload: 1024 });
let made = 0;
let ended = 0;
server.on("connection", (socket) => {
  made++;
  const link = socketBridge(bus, socket, {
    events,
    accept: [{ type: Move }],
    as: "client",
    send: [{ type: Object, id: "everyone" }],
    maxBytes: 1024,
    maxRate: 100,
    timeout: 15_000,
    maxUnsent: 256 * 1024,
  });
  link.status.on("error", () => {});
  link.status.on("close", () => {
    ended++;
    socket.close();
  });
});
await once(server, "listening");
process.send(server.address().port);

await next(bus, Move, { id: "client" });
while (made - ended > 1) {
  // The large event fills the system's own buffers, which would take minutes with small ones alone.
  bus.publish(new Chat("x".repeat(100_000)), "everyone");
  for (let count = 0; count < 5; count++) bus.publish(new Move(1, 2), "everyone");
  await next(bus, Move, { id: "client" });
}
bus.publish(new Chat("done"), "everyone");
process.send(ended);
