// What the server and its pages say to each other. Both take `events` as their catalog.
import bin from "typed-binary";

export const SIZE = { width: 800, height: 500 };
export const RADIUS = 16;

/** From a page: the way that its player wants to go. The server alone decides where anyone is. */
export class Steer {
  constructor(
    readonly x: number,
    readonly y: number,
  ) {}
}

/** To one page: which player it is. */
export class Welcome {
  constructor(readonly number: number) {}
}

export interface Place {
  readonly number: number;
  readonly x: number;
  readonly y: number;
}

/** To every page: where all players are. */
export class Snapshot {
  constructor(readonly players: readonly Place[]) {}
}

/** To every page: a word from the server's console. */
export class Notice {
  constructor(readonly text: string) {}
}

const place = bin.object({ number: bin.u32, x: bin.f32, y: bin.f32 });

export const events = {
  Steer: { type: Steer, layout: bin.object({ x: bin.f32, y: bin.f32 }) },
  Snapshot: { type: Snapshot, layout: bin.object({ players: bin.dynamicArrayOf(place) }) },
  Welcome,
  Notice,
};
