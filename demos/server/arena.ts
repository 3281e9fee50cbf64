// The rules of the game. Each player is the ID of all that its page sends.
import { Bus } from "eventfall";
import { socketBridge } from "eventfall/bridge";
import type { WebSocket } from "ws";
import {
  EVERYONE,
  events,
  isLostConnection,
  KICKED,
  Notice,
  RADIUS,
  SIZE,
  Snapshot,
  Steer,
  TIMEOUT,
  Welcome,
} from "./events.js";

/** In pixels a second. */
const SPEED = 220;

export class Player {
  readonly number: number;
  readonly name: string;
  readonly kick: () => void;
  x = RADIUS + Math.random() * (SIZE.width / 2);
  y = RADIUS + Math.random() * (SIZE.height / 2);
  heading = { x: 0, y: 0 };

  constructor(number: number, kick: () => void) {
    this.number = number;
    this.name = String(number);
    this.kick = kick;
  }
}

/** A page may ask for any numbers, and gets no more than full speed. */
function steer({ x, y }: Steer, player: Player): void {
  const length = Math.max(1, Math.hypot(x, y));
  player.heading = { x: x / length, y: y / length };
}

const within = (value: number, extent: number): number => Math.min(Math.max(value, RADIUS), extent - RADIUS);

export class Arena {
  readonly bus = new Bus({ onError: (error) => console.error(error) });
  readonly players = new Map<number, Player>();
  #joined = 0;

  join(socket: WebSocket): void {
    const player = new Player(++this.#joined, () => {
      socket.close(KICKED);
      link.close();
    });
    const link = socketBridge(this.bus, socket, {
      events,
      accept: [{ type: Steer }],
      as: player,
      send: [
        { type: Snapshot, id: EVERYONE },
        { type: Notice, id: EVERYONE },
        { type: Welcome, id: player },
      ],
      maxBytes: 256,
      maxRate: 300,
      timeout: TIMEOUT,
      maxUnsent: 256 * 1024,
    });
    link.status.on("error", (error) => {
      if (!isLostConnection(error)) console.error(`Player ${player.name}: ${error}`);
    });
    link.status.on("close", () => {
      socket.close();
      this.players.delete(player.number);
      this.bus.clear({ id: player });
    });
    this.players.set(player.number, player);
    this.bus.register({ type: Steer, id: player, action: steer, actionArgs: [player] });
    this.bus.publish(new Welcome({ number: player.number }), player);
  }

  step(seconds: number): void {
    if (this.players.size === 0) return;
    for (const player of this.players.values()) {
      player.x = within(player.x + player.heading.x * SPEED * seconds, SIZE.width);
      player.y = within(player.y + player.heading.y * SPEED * seconds, SIZE.height);
    }
    const places = Array.from(this.players.values(), ({ number, x, y }) => ({ number, x, y }));
    this.bus.publish(new Snapshot({ players: places }), EVERYONE);
  }
}
