import { Data } from "eventfall";

/** Asks for one row of a picture of the Mandelbrot set. */
export class RowWanted extends Data<{ row: number; rows: number; columns: number }> {}

export class Row extends Data<{ text: string; worker: number }> {}

/** A worker's news that it has begun a row. */
export class RowBegun extends Data<{ row: number; worker: number }> {}
