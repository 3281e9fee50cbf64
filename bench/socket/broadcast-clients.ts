// The clients of broadcast-cell.ts. Each decodes every snapshot, and checks that it is whole and the next in order.
import { once } from "node:events";
import { io } from "socket.io-client";
import { WebSocket } from "ws";
import type { Broadcaster, Request } from "./broadcast-cell.js";
import type { Snapshot } from "./events.js";
import { joinClient } from "./sides.js";

const UNITS = 200;

/** For each contender, how many snapshots each of its clients has got. */
const counts = new Map<Broadcaster, number[]>();
let awaited: { name: Broadcaster; snapshots: number } | undefined;

function answerIfDone(): void {
  if (!awaited || !counts.get(awaited.name)?.every((count) => count === awaited?.snapshots)) return;
  awaited = undefined;
  process.send?.("done");
}

async function connect(name: Broadcaster, port: number, got: number[]): Promise<void> {
  const client = got.push(0) - 1;
  const take = (event: object): void => {
    const { time, units } = event as Snapshot;
    if (time !== (got[client] as number) + 1 || units.length !== UNITS) throw new Error("A snapshot is wrong.");
    got[client] = time;
    answerIfDone();
  };
  const url = `ws://127.0.0.1:${port}`;
  if (name === "socket.io") {
    const socket = io(url, { transports: ["websocket"], forceNew: true }).on("Snapshot", take);
    await new Promise<void>((connected) => socket.once("connect", connected));
  } else {
    const socket = new WebSocket(url);
    joinClient(name, socket, take);
    await once(socket, "open");
  }
}

process.on("message", async (request: Request) => {
  if ("port" in request) {
    const got: number[] = [];
    counts.set(request.name, got);
    while (got.length < request.clients) await connect(request.name, request.port, got);
  }
  awaited = { snapshots: 0, ...request };
  answerIfDone();
});
process.once("disconnect", () => process.exit());
