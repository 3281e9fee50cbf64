// Runs in Chromium: one cell of the tree benchmark, in a page of its own.
import { type Scene, scenes } from "./scenes.js";

export interface TreeCell {
  library: keyof typeof scenes;
  /** Which nodes listen: the target and the root, every node, or every node in both phases. */
  listeners: "ends" | "bubble" | "both";
  nodes: number;
  /** How many leaves take turns as the target. */
  targets: number;
}

const DEPTH = 10;
const CALLS = { ends: 2, bubble: DEPTH, both: 2 * DEPTH };
const BATCH = 500;
const WARM_MS = 300;
const SAMPLE_MS = 15;

let calls = 0;
const tallies = { a: 0, b: 0, c: 0, d: 0, e: 0, f: 0 };
/** Separate functions, as in an application, so that the engine cannot inline the only listener there is. */
const listeners: (() => void)[] = [
  () => void (calls++ + tallies.a++),
  () => void (calls++ + tallies.b++),
  () => void (calls++ + tallies.c++),
  () => void (calls++ + tallies.d++),
  () => void (calls++ + tallies.e++),
  () => void (calls++ + tallies.f++),
];

/** A root with chains below it, each of which ends in a leaf at `DEPTH`. Returns the leaves. */
function grow(scene: Scene<unknown>, cell: TreeCell): unknown[] {
  let made = 0;
  const add = (parent: unknown, isEnd: boolean): unknown => {
    const node = scene.add(parent);
    const listener = listeners[made++ % listeners.length] as () => void;
    if (isEnd || cell.listeners !== "ends") scene.listen(node, false, listener);
    if (cell.listeners === "both") scene.listen(node, true, listener);
    return node;
  };
  const root = add(undefined, true);
  const leaves: unknown[] = [];
  while (made < cell.nodes) {
    let node = root;
    for (let depth = 2; depth <= DEPTH; depth++) node = add(node, depth === DEPTH);
    leaves.push(node);
  }
  return leaves;
}

/** Builds and warms the cell. The result takes one sample: the nanoseconds for a dispatch. */
export function prepare(cell: TreeCell): () => number {
  const scene = scenes[cell.library]() as Scene<unknown>;
  const leaves = grow(scene, cell);
  // A prime stride takes the targets from all over the scene, in no order that memory favours.
  const count = Math.min(cell.targets, leaves.length);
  const targets = Array.from({ length: count }, (_, index) => leaves[(index * 7919) % leaves.length]);
  let dispatches = 0;
  const sample = (milliseconds = SAMPLE_MS): number => {
    const [start, before] = [performance.now(), dispatches];
    do {
      for (let index = 0; index < BATCH; index++) scene.dispatch(targets[dispatches++ % count]);
    } while (performance.now() - start < milliseconds);
    if (calls !== dispatches * CALLS[cell.listeners])
      throw new Error(`${cell.library} made ${calls} calls in ${dispatches} dispatches.`);
    return ((performance.now() - start) * 1e6) / (dispatches - before);
  };
  sample(WARM_MS);
  return sample;
}
