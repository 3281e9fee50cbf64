// The catalog of the parallel demo and benchmark. Both the main thread and the pool's threads import it.

/** A unit wants to get from one cell of the map to another. */
export class PathWanted {
  constructor(
    readonly from: number,
    readonly to: number,
  ) {}
}

/** The cells of a cheapest path, from its start to its end. It is empty if there is no way. */
export class PathFound {
  constructor(readonly cells: Int32Array) {}
}

/** Asks for some arithmetic. */
export class Sum {
  constructor(
    readonly seed: number,
    readonly rounds: number,
  ) {}
}

export class Summed {
  constructor(readonly total: number) {}
}
