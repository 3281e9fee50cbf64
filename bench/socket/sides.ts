// One side of a connection, for each contender. All make instances of what arrives, and call the same code.
import { Bus } from "eventfall";
import { socketBridge } from "eventfall/bridge";
import type { WebSocket } from "ws";
import { asPackets, asText, Move, Snapshot, Total } from "./events.js";

export type Contender = "packets" | "text" | "json";

export type OnEvent = (event: object) => void;
export type Send = (event: object) => void;

export interface Server {
  add(socket: WebSocket): void;
  /** Sends to every client. */
  send: Send;
}

const eventsOf = (contender: Contender): typeof asPackets | typeof asText =>
  contender === "packets" ? asPackets : asText;

/** High enough for any burst, so that the rate is counted as on a real server. */
const MAX_RATE = 1e9;

function toJson(event: object): string {
  if (event instanceof Move) return JSON.stringify({ type: "Move", unit: event.unit, x: event.x, y: event.y });
  return JSON.stringify({ type: event instanceof Total ? "Total" : "Snapshot", ...event });
}

function fromJson(data: unknown): object {
  const fields = JSON.parse(String(data));
  if (fields.type === "Move") return new Move(fields.unit, fields.x, fields.y);
  return fields.type === "Total" ? new Total(fields.sum) : new Snapshot(fields.time, fields.units);
}

export function makeServer(contender: Contender, onEvent: OnEvent): Server {
  if (contender === "json") {
    const sockets: WebSocket[] = [];
    return {
      add: (socket) => void sockets.push(socket.on("message", (data) => onEvent(fromJson(data)))),
      send(event) {
        const text = toJson(event);
        for (const socket of sockets) socket.send(text);
      },
    };
  }
  const bus = new Bus();
  return {
    add(socket) {
      const [accept, send] = [
        [{ type: Move }, { type: Total }],
        [{ type: Snapshot }, { type: Total }],
      ];
      socketBridge(bus, socket, { events: eventsOf(contender), accept, send, as: socket, maxRate: MAX_RATE });
      for (const { type } of accept) bus.on<object>(type, socket, onEvent);
    },
    send: (event) => void bus.publish(event),
  };
}

export function joinClient(contender: Contender, socket: WebSocket, onEvent: OnEvent): Send {
  if (contender === "json") {
    socket.on("message", (data) => onEvent(fromJson(data)));
    return (event) => socket.send(toJson(event));
  }
  const bus = new Bus();
  const [accept, send] = [
    [{ type: Snapshot }, { type: Total }],
    [{ type: Move }, { type: Total }],
  ];
  socketBridge(bus, socket, { events: eventsOf(contender), accept, send, as: "server" });
  for (const { type } of accept) bus.on<object>(type, "server", onEvent);
  return (event) => void bus.publish(event);
}
