// Runs on a thread of a worker's pool.
import { Row, type RowWanted } from "./events.js";

const SHADES = " .:-=+*#%";

export function draw({ row, rows, columns }: RowWanted, steps: number): Row {
  const y = ((row + 0.5) / rows) * 2.4 - 1.2;
  const cells = Array.from({ length: columns }, (_, column) => shade((column / columns) * 3 - 2.2, y, steps));
  return new Row({ text: cells.join(""), worker: process.pid });
}

function shade(x: number, y: number, steps: number): string {
  let real = 0;
  let imaginary = 0;
  for (let step = 0; step < steps; step++) {
    const next = real * real - imaginary * imaginary + x;
    imaginary = 2 * real * imaginary + y;
    real = next;
    if (real * real + imaginary * imaginary > 4) return SHADES[Math.min(step >> 1, SHADES.length - 1)] as string;
  }
  return "@";
}
