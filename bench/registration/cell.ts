// Registers and then removes many EventActions. Arguments: how they are shared, and how many.
import { ANY, Bus } from "eventfall";
import { report } from "../support/cell.js";

export interface CellResult {
  milliseconds: number;
  bytes: number;
}

class Signal {}
class Tick extends Signal {}
class Hit {}
class Heal {}
const move = (_: Tick, _unit: unknown): void => {};

/** They are made first, so that their room is not counted. */
const units: object[] = Array.from({ length: 100_001 }, () => ({}));

/** Each publish is taken by the first `once` action that is left. */
function queueOfOnce(bus: Bus, count: number, priorityOf: (unit: number) => number): () => void {
  const take = (_: Tick, _unit: number): void => bus.consume();
  for (let unit = 0; unit < count; unit++) {
    bus.register({ type: Tick, action: take, actionArgs: [unit], once: true, priority: priorityOf(unit) });
  }
  return () => {
    for (let unit = 0; unit < count; unit++) bus.publish(new Tick());
  };
}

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
  entities(bus, count) {
    const entities = units.slice(0, count / 4);
    for (const id of entities) {
      for (const type of [Signal, Tick, Hit, Heal]) bus.register({ type, id, action: move, actionArgs: [id] });
    }
    return () => {
      for (const id of entities) bus.clear({ id });
    };
  },
  once: (bus, count) => queueOfOnce(bus, count, () => 0),
  priorities: (bus, count) => queueOfOnce(bus, count, (unit) => (unit * 7919) % count),
  merged(bus, count) {
    const drain = queueOfOnce(bus, count - 2, () => 0);
    bus.on(Tick, ANY, () => {}, { priority: 1 });
    bus.on(Signal, () => {}, { priority: 1 });
    return () => {
      drain();
      bus.clear();
    };
  },
  returning(bus, count) {
    const [guest, ...others] = units.slice(0, count / 2 + 1);
    const eventActionsOf = (unit: object | undefined) => [
      { type: Hit, id: unit, action: move, actionArgs: [unit] as const },
      { type: Tick, action: move, actionArgs: [unit] as const },
    ];
    for (const each of others.flatMap(eventActionsOf)) bus.register(each);
    return () => {
      for (const _ of others) for (const each of eventActionsOf(guest)) bus.register(each)();
      bus.clear();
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
