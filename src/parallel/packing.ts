import type { Catalog } from "../catalog/catalog.js";
import { mustMove } from "../catalog/cloned/platform.js";
import { toCloned } from "../catalog/cloned/write.js";
import { CellWriter } from "./cell-codec.js";
import { type Ledger, MAX_TASKS } from "./ledger.js";
import { type ActionTarget, toSentId, VALUES_PER_TASK } from "./protocol.js";
import type { TaskQueue } from "./queue.js";
import type { Settler } from "./settler.js";
import type { Job, Task } from "./task.js";
import type { Thread } from "./threads.js";

/** Takes a batch of at most `share` tasks from the queue, and writes it in the thread's ledger. */
export function packBatch(
  queue: TaskQueue,
  share: number,
  thread: Thread,
  settler: Settler,
): [Task[], attached: unknown[]] {
  const { ledger } = thread;
  const tasks: Task[] = [];
  const most = Math.min(share, MAX_TASKS);
  const cells = new CellWriter(ledger.tasks, most * VALUES_PER_TASK * 2);
  let args = new ArgumentCopies(settler.catalog);
  let work = 0;
  for (let task = queue.peek(); task && tasks.length < most; task = queue.peek()) {
    work += goesAlone(task, thread) ? Number.POSITIVE_INFINITY : task.job.cost;
    if (work > thread.batchMilliseconds && tasks.length > 0) break;
    queue.remove(task);
    let argData: unknown[] | undefined;
    try {
      argData = task.args && args.copy(task.args, task.job.transfer);
    } catch (error) {
      settler.reject(task, error);
      args = new ArgumentCopies(settler.catalog);
      continue;
    }
    // Copying the arguments has found platform objects, such as a port, so the task needs a batch of its own.
    if (args.found.length > 0) {
      if (tasks.length > 0) {
        queue.putBack([task]);
        break;
      }
      task.carried = [...(task.carried ?? []), ...new Set(args.found.filter(mustMove))];
      work = Number.POSITIVE_INFINITY;
    }
    writeTask(cells, task, argData, tasks.at(-1)?.job ?? thread.openingJob);
    tasks.push(task);
  }
  ledger.open(tasks.length, cells.length);
  return [tasks, cells.attached];
}

/** Writes a batch of one `everyThread` task in the ledger. Returns what is attached to it. */
export function packAlone(task: Task, ledger: Ledger): unknown[] {
  const cells = new CellWriter(ledger.tasks, VALUES_PER_TASK * 2);
  writeTask(cells, task, task.args, undefined);
  ledger.open(1, cells.length);
  return cells.attached;
}

/** `known` is the job that the thread assumes if the task names none. */
function writeTask(
  cells: CellWriter,
  task: Task,
  argData: readonly unknown[] | undefined,
  known: Job | undefined,
): void {
  const { job } = task;
  cells.send(job === known ? undefined : ([job.module, job.name, job.transfer] satisfies ActionTarget));
  cells.send(toSentId(task.id));
  cells.send(task.event);
  // Arguments with objects are attached, so that tasks share one copy. From cells, each task would get its own.
  if (argData?.some((arg) => typeof arg === "object")) cells.attach(argData);
  else cells.send(argData);
}

/**
 * Whether a task needs a batch of its own. A timeout ends the thread, and without a live ledger the main thread could
 * not tell which other tasks of the batch had run.
 */
const goesAlone = (task: Task, thread: Thread): boolean =>
  task.goesAlone || (!thread.isLedgerLive && Number.isFinite(task.job.timeout));

/** Copies the arguments of a batch's tasks. An object or a list that many of them have is copied once. */
class ArgumentCopies {
  /** The platform objects that were found in the arguments. `postMessage` copies or moves these. */
  readonly found: object[] = [];
  #objects: Map<unknown, unknown> | undefined;
  #last: [args: readonly unknown[], copy: unknown[]] | undefined;

  constructor(readonly catalog: Catalog) {}

  copy(args: readonly unknown[], transfer: boolean): unknown[] {
    const last = this.#last;
    if (last?.[0].length === args.length && last[0].every((arg, index) => Object.is(arg, args[index]))) return last[1];
    this.#last = [args, args.map((arg, index) => this.#copyOne(arg, index, transfer))];
    return this.#last[1];
  }

  #copyOne(arg: unknown, index: number, transfer: boolean): unknown {
    // The next call has the same actionArgs, so what can be copied is never moved.
    const moves = transfer ? "uncopyable" : "nothing";
    const copy = this.#objects?.get(arg) ?? toCloned(arg, this.catalog, `actionArgs[${index}]`, this.found, moves);
    if (typeof arg === "object") this.#objects = (this.#objects ?? new Map()).set(arg, copy);
    return copy;
  }
}
