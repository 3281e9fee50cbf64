import bin from "typed-binary";

export class Move {
  constructor(
    readonly unit: number,
    readonly x: number,
    readonly y: number,
  ) {}
}

export class Snapshot {
  constructor(
    /** When the server made it, in milliseconds of the clock that both processes read. */
    readonly time: number,
    readonly units: Move[],
  ) {}
}

/** Asks the server for the sum of the moves since the last `Total`, or answers with it. */
export class Total {
  constructor(readonly sum: number) {}
}

const move = bin.object({ unit: bin.u16, x: bin.f32, y: bin.f32 });

export const asText = { Move, Snapshot, Total };
export const asPackets = {
  Move: { type: Move, layout: move },
  Snapshot: { type: Snapshot, layout: bin.object({ time: bin.u32, units: bin.dynamicArrayOf(move) }) },
  Total,
};

/** Places are in quarters of a pixel, so JSON needs few digits for them and an f32 holds them exactly. */
export const sample = (n: number): Move => new Move(n % 1000, (n % 2560) / 4, (n % 1920) / 4);

export const now = (): number => Number((process.hrtime.bigint() / 1_000_000n) % 2n ** 32n);
