// The two ways to keep turns: those of one delivery, and the latest of all deliveries.

import { Fifo } from "../../support/fifo.js";
import type { FollowedDelivery, Turn } from "./notes.js";

const MAX_TURNS_OF_ONE = 10_000;

/** One delivery with its turns, of which the earliest may be missing. */
export class Transcript {
  /** Why the event was probably lost, if a tool has found that. The bus may have changed by the time it is explained. */
  likelyCause: string | undefined;

  constructor(
    readonly delivery: FollowedDelivery,
    readonly turns: Turn[] = [],
  ) {}

  add(turn: Turn): void {
    if (this.turns.push(turn) > MAX_TURNS_OF_ONE) this.turns.splice(0, MAX_TURNS_OF_ONE / 2);
  }
}

/** The last `limit` turns. */
export class TurnHistory {
  readonly #ring = new Fifo<Turn>();

  constructor(readonly limit: number) {}

  add(turn: Turn): void {
    if (this.#ring.size === this.limit) this.#ring.shift();
    this.#ring.push(turn);
  }

  /** Oldest first. */
  turns(): Turn[] {
    return this.#ring.toArray();
  }

  /** Undefined if no turn of the delivery of that number is kept. */
  transcriptOf(number: number): Transcript | undefined {
    const turns = this.turns().filter(({ visit }) => visit.delivery.number === number);
    return turns[0] && new Transcript(turns[0].visit.delivery, turns);
  }
}
