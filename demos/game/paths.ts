import { CORE, distance, type Point, ROCKS, SIZE } from "./terrain.js";

/** The distance between two points of a path. */
export const STRIDE = 4;
const CELL = 8;
const CLEARANCE = 22;
const COLUMNS = SIZE.width / CELL;
const ROWS = SIZE.height / CELL;

const cellOf = ({ x, y }: Point): number => Math.floor(y / CELL) * COLUMNS + Math.floor(x / CELL);
const centreOf = (cell: number): Point => ({
  x: ((cell % COLUMNS) + 0.5) * CELL,
  y: (Math.floor(cell / COLUMNS) + 0.5) * CELL,
});

/** Steps of up to two cells give sixteen directions, and so straighter paths than eight would. */
function* neighbours(cell: number): Iterable<number> {
  const [column, row] = [cell % COLUMNS, Math.floor(cell / COLUMNS)];
  for (let y = Math.max(0, row - 2); y <= Math.min(ROWS - 1, row + 2); y++) {
    for (let x = Math.max(0, column - 2); x <= Math.min(COLUMNS - 1, column + 2); x++) yield y * COLUMNS + x;
  }
}

/** For each cell that is clear of the rocks, the next on a shortest way to the core. */
function planWays(): Map<number, number> {
  const costs = new Map([[cellOf(CORE), 0]]);
  const next = new Map<number, number>();
  const open = new Set(costs.keys());
  for (const cell of open) {
    open.delete(cell);
    for (const other of neighbours(cell)) {
      const place = centreOf(other);
      const cost = (costs.get(cell) as number) + distance(place, centreOf(cell));
      if (cost >= (costs.get(other) ?? Number.POSITIVE_INFINITY) - 0.01) continue;
      if (ROCKS.some((rock) => distance(rock, place) < rock.radius + CLEARANCE)) continue;
      costs.set(other, cost);
      next.set(other, cell);
      open.add(other);
    }
  }
  return next;
}

let ways: Map<number, number> | undefined;

/** A smooth way around the rocks, from `from` to the core. */
export function findPath(from: Point): Point[] {
  ways ??= planWays();
  const corners: Point[] = [];
  for (let cell = ways.get(cellOf(from)); cell !== undefined; cell = ways.get(cell)) corners.push(centreOf(cell));
  // A walker who always heads for a corner some way ahead rounds them off.
  const path = [from];
  for (const [index, corner] of [...corners, CORE].entries()) {
    const lead = index < corners.length ? 9 * STRIDE : STRIDE;
    for (let at = path.at(-1) as Point; distance(at, corner) > lead; path.push(at)) {
      const share = STRIDE / distance(at, corner);
      at = { x: at.x + (corner.x - at.x) * share, y: at.y + (corner.y - at.y) * share };
    }
  }
  return path;
}
