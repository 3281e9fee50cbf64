import { distance, type Point, type Terrain } from "./terrain.js";

/** The distance between two points of a path. */
export const STRIDE = 4;
const CELL = 8;
const CLEARANCE = 22;

/** The terrain as a grid, with the next cell on a shortest way to the core for each cell that is clear of the rocks. */
export class WayMap {
  readonly #terrain: Terrain;
  readonly #columns: number;
  readonly #rows: number;
  readonly #next = new Map<number, number>();

  constructor(terrain: Terrain) {
    this.#terrain = terrain;
    this.#columns = terrain.size.width / CELL;
    this.#rows = terrain.size.height / CELL;
    this.#planWays();
  }

  /** The centres of the cells on the way from `from`, and then the core. */
  cornersFrom(from: Point): Point[] {
    const corners: Point[] = [];
    for (let cell = this.#next.get(this.#cellOf(from)); cell !== undefined; cell = this.#next.get(cell))
      corners.push(this.#centreOf(cell));
    return [...corners, this.#terrain.core];
  }

  #planWays(): void {
    const { core, rocks } = this.#terrain;
    const costs = new Map([[this.#cellOf(core), 0]]);
    const open = new Set(costs.keys());
    for (const cell of open) {
      open.delete(cell);
      for (const other of this.#neighbours(cell)) {
        const place = this.#centreOf(other);
        const cost = (costs.get(cell) as number) + distance(place, this.#centreOf(cell));
        if (cost >= (costs.get(other) ?? Number.POSITIVE_INFINITY) - 0.01) continue;
        if (rocks.some((rock) => distance(rock, place) < rock.radius + CLEARANCE)) continue;
        costs.set(other, cost);
        this.#next.set(other, cell);
        open.add(other);
      }
    }
  }

  /** Steps of up to two cells give sixteen directions, and so straighter paths than eight would. */
  *#neighbours(cell: number): Iterable<number> {
    const columns = this.#columns;
    const [column, row] = [cell % columns, Math.floor(cell / columns)];
    for (let y = Math.max(0, row - 2); y <= Math.min(this.#rows - 1, row + 2); y++) {
      for (let x = Math.max(0, column - 2); x <= Math.min(columns - 1, column + 2); x++) yield y * columns + x;
    }
  }

  #cellOf({ x, y }: Point): number {
    return Math.floor(y / CELL) * this.#columns + Math.floor(x / CELL);
  }

  #centreOf(cell: number): Point {
    return { x: ((cell % this.#columns) + 0.5) * CELL, y: (Math.floor(cell / this.#columns) + 0.5) * CELL };
  }
}

/** A smooth way around the rocks, from `from` to the core. */
export function findPath(from: Point, map: WayMap): Point[] {
  const corners = map.cornersFrom(from);
  // A walker who always heads for a corner some way ahead rounds them off.
  const path = [from];
  for (const [index, corner] of corners.entries()) {
    const lead = index < corners.length - 1 ? 9 * STRIDE : STRIDE;
    for (let at = path.at(-1) as Point; distance(at, corner) > lead; path.push(at)) {
      const share = STRIDE / distance(at, corner);
      at = { x: at.x + (corner.x - at.x) * share, y: at.y + (corner.y - at.y) * share };
    }
  }
  return path;
}
