import { Heap } from "./heap.js";

/** A square map, row by row. Each cell holds what it costs to step on it, or 0 for a wall. */
export interface Terrain {
  readonly side: number;
  readonly costs: Uint8Array;
}

/** A* search. It gives the cells of a cheapest path, both ends included, or none if there is no way. */
export function search({ side, costs }: Terrain, from: number, to: number): Int32Array {
  const spent = new Int32Array(costs.length).fill(2 ** 31 - 1);
  const cameFrom = new Int32Array(costs.length);
  const isClosed = new Uint8Array(costs.length);
  const open = new Heap();
  const stepsLeft = (cell: number): number =>
    Math.abs((cell % side) - (to % side)) + Math.abs(Math.floor(cell / side) - Math.floor(to / side));

  function step(cell: number, next: number): void {
    const cost = costs[next] as number;
    const total = (spent[cell] as number) + cost;
    if (cost === 0 || total >= (spent[next] as number)) return;
    spent[next] = total;
    cameFrom[next] = cell;
    open.push(next, total + stepsLeft(next));
  }

  spent[from] = 0;
  for (let cell: number | undefined = from; cell !== to; cell = open.pop()) {
    if (cell === undefined) return new Int32Array();
    if (isClosed[cell]) continue;
    isClosed[cell] = 1;
    if (cell % side > 0) step(cell, cell - 1);
    if (cell % side < side - 1) step(cell, cell + 1);
    if (cell >= side) step(cell, cell - side);
    if (cell + side < costs.length) step(cell, cell + side);
  }

  const path = [to];
  for (let cell = to; cell !== from; path.push(cell)) cell = cameFrom[cell] as number;
  return Int32Array.from(path.reverse());
}
