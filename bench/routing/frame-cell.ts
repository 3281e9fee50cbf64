// One cell of the FrameQueue benchmark: frames of ready-made events, posted under 2,000 entities and flushed.
import { Bus, FrameQueue } from "eventfall";
import { report } from "../support/cell.js";
import { median } from "../support/figures.js";

export interface FrameResult {
  nanosecondsPerEvent: number;
  bytesPerFrame: number;
}

class Moved {
  constructor(readonly by: number) {}
}

const EVENTS = 10_000;
const ENTITIES = 2000;
const WARM_FRAMES = 300;
const FRAMES = 100;

const coalescing = process.argv[2] === "coalesced";
const isControl = process.argv[2] === "control";
const options = coalescing ? { coalesce: true } : undefined;
const bus = new Bus();
const queue = new FrameQueue(bus);
const events = Array.from({ length: EVENTS }, () => new Moved(1));
const entities = Array.from({ length: ENTITIES }, () => ({ x: 0 }));
const move = (event: Moved, entity: { x: number }): void => {
  entity.x += event.by;
};
for (const entity of entities) bus.register({ type: Moved, id: entity, action: move, actionArgs: [entity] });

function frames(count: number): void {
  for (let frame = 0; frame < count; frame++) {
    for (let index = 0; index < EVENTS; index++)
      queue.post(events[index] as Moved, entities[index % ENTITIES], options);
    queue.flush();
    // The control shows that a single object is enough to be noticed.
    if (isControl) events[0] = new Moved(1);
  }
}

/** The heap's growth over `count` frames. The young generation is large enough that no collection hides any. */
function growth(count: number): number {
  globalThis.gc?.();
  const before = process.memoryUsage().heapUsed;
  frames(count);
  return process.memoryUsage().heapUsed - before;
}

function time(): number {
  const start = performance.now();
  frames(FRAMES);
  return ((performance.now() - start) * 1e6) / (FRAMES * EVENTS);
}

const ROUNDS = 5;
const rounds = (measure: () => number): number => median(Array.from({ length: ROUNDS }, measure));
frames(WARM_FRAMES);
const result: FrameResult = {
  nanosecondsPerEvent: rounds(time),
  // The difference between a longer and a shorter run leaves out what measuring allocates.
  bytesPerFrame: rounds(() => growth(2 * FRAMES) - growth(FRAMES)) / FRAMES,
};
const expected = (WARM_FRAMES + 4 * ROUNDS * FRAMES) * (coalescing ? 1 : EVENTS / ENTITIES);
if (entities.some(({ x }) => x !== expected)) throw new Error("The queue did not deliver what was posted.");
report(result);
