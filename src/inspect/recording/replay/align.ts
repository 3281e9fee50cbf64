/**
 * If the product of two lists' lengths is above this, they are matched by position, so that comparing them stays fast.
 */
const MAX_PAIRS = 250_000;

/** An index into each list. One of the two is undefined if the item is only in the other list. */
export type Pair = [before: number | undefined, after: number | undefined];

/** Pairs up as many equal items of two lists as possible, in order, so that one inserted item is one difference. */
export function* align(before: readonly string[], after: readonly string[]): Generator<Pair> {
  let head = 0;
  let tail = 0;
  const shorter = Math.min(before.length, after.length);
  while (head < shorter && before[head] === after[head]) head++;
  while (head + tail < shorter && before.at(-1 - tail) === after.at(-1 - tail)) tail++;
  const rows = before.length - head - tail;
  const columns = after.length - head - tail;
  const isEqual = (row: number, column: number): boolean => before[head + row] === after[head + column];
  const common = rows * columns <= MAX_PAIRS ? commonLengths(rows, columns, isEqual) : undefined;

  for (let index = 0; index < head; index++) yield [index, index];
  for (let row = 0, column = 0; row < rows || column < columns; ) {
    const hasBoth = row < rows && column < columns;
    if (hasBoth && isEqual(row, column)) yield [head + row++, head + column++];
    else if (hasBoth ? (common ? common(row + 1, column) >= common(row, column + 1) : row <= column) : row < rows)
      yield [head + row++, undefined];
    else yield [undefined, head + column++];
  }
  for (let left = tail; left > 0; left--) yield [before.length - left, after.length - left];
}

/** The table for a longest common subsequence: its length for each pair of starting positions. */
function commonLengths(
  rows: number,
  columns: number,
  isEqual: (row: number, column: number) => boolean,
): (row: number, column: number) => number {
  const table = new Uint32Array(rows * columns);
  const at = (row: number, column: number): number =>
    row < rows && column < columns ? (table[row * columns + column] as number) : 0;
  for (let row = rows - 1; row >= 0; row--) {
    for (let column = columns - 1; column >= 0; column--) {
      table[row * columns + column] = isEqual(row, column)
        ? at(row + 1, column + 1) + 1
        : Math.max(at(row + 1, column), at(row, column + 1));
    }
  }
  return at;
}
