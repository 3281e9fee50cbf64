// The catalog of the parallel demo and benchmark. Both the main thread and the pool's threads import it.

/** A unit wants to get from one cell of the map to another. */
export class PathWanted {
  readonly from: number;
  readonly to: number;

  constructor(from: number, to: number) {
    this.from = from;
    this.to = to;
  }
}

/** The cells of a cheapest path, from its start to its end. It is empty if there is no way. */
export class PathFound {
  readonly cells: Int32Array;

  constructor(cells: Int32Array) {
    this.cells = cells;
  }
}

/** Asks for some arithmetic. */
export class Sum {
  readonly seed: number;
  readonly rounds: number;

  constructor(seed: number, rounds: number) {
    this.seed = seed;
    this.rounds = rounds;
  }
}

export class Summed {
  readonly total: number;

  constructor(total: number) {
    this.total = total;
  }
}
