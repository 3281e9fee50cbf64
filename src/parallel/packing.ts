import type { Catalog } from "../catalog/catalog.js";
import { mustMove } from "../catalog/cloned/platform.js";
import { toCloned } from "../catalog/cloned/write.js";
import { CellWriter } from "./cell-codec.js";
import { type Ledger, MAX_TASKS } from "./ledger.js";
import { type ActionTarget, toSentId, toTransferList, VALUES_PER_TASK } from "./protocol.js";
import type { TaskQueue } from "./queue.js";
import type { Settler } from "./settler.js";
import type { ActionInfo, Task } from "./task.js";
import type { Thread } from "./threads.js";

/** A batch that has been written in a ledger, with what its message must carry. */
export interface PackedBatch {
  readonly tasks: Task[];
  readonly attached: unknown[];
  /** The transfer list. A batch that moves anything has only one task. */
  readonly moved: object[];
}

/** Takes a batch of at most `share` tasks from the queue, and writes it in the thread's ledger. */
export function packBatch(queue: TaskQueue, share: number, thread: Thread, settler: Settler): PackedBatch {
  const { ledger } = thread;
  const tasks: Task[] = [];
  const most = Math.min(share, MAX_TASKS);
  const cells = new CellWriter(ledger.tasks, most * VALUES_PER_TASK * 2);
  let args = new ArgumentCopies(settler.catalog);
  let movedArgs: object[] = [];
  let work = 0;
  for (let task = queue.peek(); task && tasks.length < most; task = queue.peek()) {
    work += goesAlone(task, thread) ? Number.POSITIVE_INFINITY : task.action.cost;
    if (work > thread.batchMilliseconds && tasks.length > 0) break;
    queue.remove(task);
    let argData: unknown[] | undefined;
    try {
      argData = task.args && args.copy(task.args, task.action.transfer);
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
      movedArgs = [...new Set(args.found.filter(mustMove))];
      work = Number.POSITIVE_INFINITY;
    }
    writeTask(cells, task, argData, tasks.at(-1)?.action);
    tasks.push(task);
  }
  ledger.open(tasks.length, cells.length);
  return { tasks, attached: cells.attached, moved: toTransferList(tasks[0]?.carried).concat(movedArgs) };
}

/** Writes a batch of one `everyThread` task in the ledger. Nothing is moved, as each thread needs a copy. */
export function packAlone(task: Task, ledger: Ledger): PackedBatch {
  const cells = new CellWriter(ledger.tasks, VALUES_PER_TASK * 2);
  writeTask(cells, task, task.args, undefined);
  ledger.open(1, cells.length);
  return { tasks: [task], attached: cells.attached, moved: [] };
}

/** `previous` is the action of the task before this one in the batch. */
function writeTask(
  cells: CellWriter,
  task: Task,
  argData: readonly unknown[] | undefined,
  previous: ActionInfo | undefined,
): void {
  const { action } = task;
  cells.send(action === previous ? undefined : ([action.module, action.name, action.transfer] satisfies ActionTarget));
  cells.send(toSentId(task.id));
  cells.send(task.event);
  // Arguments that hold objects are attached, so that the tasks of a batch share one copy of each object.
  if (argData?.some((arg) => typeof arg === "object")) cells.attach(argData);
  else cells.send(argData);
}

/**
 * Whether a task needs a batch of its own. A timeout or an interrupt ends the thread, and without a live ledger the
 * main thread could not tell which other tasks of the batch had run.
 */
const goesAlone = (task: Task, thread: Thread): boolean =>
  task.goesAlone || (!thread.isLedgerLive && (task.action.interrupt || Number.isFinite(task.action.timeout)));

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
    // The action's next call needs the same actionArgs, so an argument is moved only if it cannot be copied.
    const moves = transfer ? "uncopyable" : "nothing";
    const copy = this.#objects?.get(arg) ?? toCloned(arg, this.catalog, `actionArgs[${index}]`, this.found, moves);
    if (typeof arg === "object") this.#objects = (this.#objects ?? new Map()).set(arg, copy);
    return copy;
  }
}
