import type { Catalog } from "../catalog/catalog.js";
import { toCloned } from "../catalog/cloned.js";
import { BOARD_SIZE } from "./board.js";
import { toSentId } from "./protocol.js";
import type { TaskQueue } from "./queue.js";
import type { Settler } from "./settler.js";
import type { Task } from "./task.js";

/**
 * About how much work a batch holds. That is enough to hide the cost of its messages and to outlast a busy frame of
 * the main thread, and little enough that tasks begin in nearly the order of the queue.
 */
export const BATCH_MILLISECONDS = 20;

/** Takes the next batch from the queue: at most `share` tasks, and the same in the form of `Request.tasks`. */
export function pack(queue: TaskQueue, share: number, settler: Settler): { tasks: Task[]; packed: unknown[] } {
  const tasks: Task[] = [];
  const packed: unknown[] = [];
  const copies = new Map<unknown, unknown>();
  const most = Math.min(share, BOARD_SIZE);
  let work = 0;
  for (let task = queue.ready.first; task && tasks.length < most; task = queue.ready.first) {
    // A task that has handed over its buffers cannot be taken back, so it goes alone.
    work += task.moved ? Number.POSITIVE_INFINITY : task.job.cost;
    if (work > BATCH_MILLISECONDS && tasks.length > 0) break;
    queue.ready.shift();
    try {
      packed.push(task.job.target, toSentId(task.id), task.event, copyArgs(task.args, copies, settler.catalog));
      tasks.push(task);
    } catch (error) {
      settler.reject(task, error);
    }
  }
  return { tasks, packed };
}

/** An argument that many tasks of a batch have is copied once. */
function copyArgs(args: readonly unknown[], copies: Map<unknown, unknown>, catalog: Catalog): unknown[] | undefined {
  if (args.length === 0) return undefined;
  return args.map((arg, index) => {
    if (typeof arg === "number") return arg;
    if (!copies.has(arg)) copies.set(arg, toCloned(arg, catalog, `actionArgs[${index}]`));
    return copies.get(arg);
  });
}
