/** Asks for one row of a picture of the Mandelbrot set. */
export class RowWanted {
  constructor(
    readonly row: number,
    readonly rows: number,
    readonly columns: number,
  ) {}
}

export class Row {
  constructor(
    readonly text: string,
    readonly worker: number,
  ) {}
}

/** A worker's news that it has begun a row. */
export class RowBegun {
  constructor(
    readonly row: number,
    readonly worker: number,
  ) {}
}
