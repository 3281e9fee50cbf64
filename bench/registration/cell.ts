// Registers and then removes many EventActions. Arguments: how they are shared, and how many.
import { Bus } from "eventfall";
import { report } from "../support/cell.js";

export interface CellResult {
  milliseconds: number;
  bytes: number;
}

class Tick {}
const move = (_: Tick, _unit: number): void => {};

/** Each registers `count` EventActions, and returns what removes them. */
const ways: Record<string, (bus: Bus, count: number) => () => void> = {
  key(bus, count) {
    for (let unit = 0; unit < count; unit++) bus.register({ type: Tick, action: move, actionArgs: [unit] });
    return () => {
      for (let unit = 0; unit < count; unit++) bus.unregister({ type: Tick, action: move, actionArgs: [unit] });
    };
  },
  signal(bus, count) {
    const scene = new AbortController();
    for (let unit = 0; unit < count; unit++)
      bus.register({ type: Tick, action: move, actionArgs: [unit], signal: scene.signal });
    return () => scene.abort();
  },
  ids(bus, count) {
    for (let id = 0; id < count; id++) bus.register({ type: Tick, id, action: move, actionArgs: [id] });
    return () => {
      for (let id = 0; id < count; id++) bus.clear({ id });
    };
  },
};

const [way = "", size = ""] = process.argv.slice(2);
const count = Number(size);
const fill = ways[way] as (typeof ways)[string];

function heapUsed(): number {
  globalThis.gc?.();
  return process.memoryUsage().heapUsed;
}

/** Every size does the same number of EventActions in all, so that each pays its share of garbage collection. */
function milliseconds(): number {
  const repeats = 200_000 / count;
  const start = performance.now();
  for (let repeat = 0; repeat < repeats; repeat++) {
    const bus = new Bus();
    const empty = fill(bus, count);
    const filled = bus.count();
    empty();
    if (filled !== count || bus.count() !== 0)
      throw new Error(`${filled} were registered, and ${bus.count()} are left.`);
  }
  return (performance.now() - start) / repeats;
}

function bytes(): number {
  const bus = new Bus();
  const before = heapUsed();
  const empty = fill(bus, count);
  const used = heapUsed() - before;
  empty();
  return used / count;
}

report({ milliseconds: Math.min(...[1, 2, 3, 4, 5].map(milliseconds)), bytes: bytes() } satisfies CellResult);
