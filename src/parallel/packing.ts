import type { Catalog } from "../catalog/catalog.js";
import { toCloned } from "../catalog/cloned/write.js";
import { CellWriter } from "./cell-codec.js";
import { type Ledger, MAX_TASKS, UNWATCHED_MILLISECONDS } from "./ledger.js";
import { type Target, toSentId, VALUES_PER_TASK } from "./protocol.js";
import type { TaskQueue } from "./queue.js";
import type { Settler } from "./settler.js";
import type { Job, Task } from "./task.js";

/**
 * About how much work a batch holds, if the main thread can watch it. That is enough to hide the cost of its messages
 * and to outlast a busy frame of the main thread, and little enough that tasks begin in nearly the order of the queue.
 */
const WATCHED_MILLISECONDS = 50;

/** The job of the first task that each ledger last held. */
const firstJobs = new WeakMap<Ledger, Job>();

/** Takes the next batch from the queue, at most `share` tasks, and writes it in the ledger. */
export function pack(queue: TaskQueue, share: number, ledger: Ledger, settler: Settler): [Task[], attached: unknown[]] {
  const tasks: Task[] = [];
  const most = Math.min(share, MAX_TASKS);
  const mostWork = ledger.isShared ? WATCHED_MILLISECONDS : UNWATCHED_MILLISECONDS;
  const cells = new CellWriter(ledger.tasks, most * VALUES_PER_TASK * 2);
  const args = new ArgumentCopies(settler.catalog);
  let work = 0;
  for (let task = queue.peek(); task && tasks.length < most; task = queue.peek()) {
    work += goesAlone(task, ledger) ? Number.POSITIVE_INFINITY : task.job.cost;
    if (work > mostWork && tasks.length > 0) break;
    queue.remove(task);
    let argData: unknown[] | undefined;
    try {
      argData = task.args && args.copy(task.args);
    } catch (error) {
      settler.reject(task, error);
      continue;
    }
    const { job } = task;
    const known = tasks.at(-1)?.job ?? firstJobs.get(ledger);
    if (tasks.length === 0) firstJobs.set(ledger, job);
    cells.send(job === known ? undefined : ([job.module, job.name, job.transfer] satisfies Target));
    cells.send(toSentId(task.id));
    cells.send(task.event);
    // In cells, an object would come out as a new one for each task.
    if (argData?.some((arg) => typeof arg === "object")) cells.attach(argData);
    else cells.send(argData);
    tasks.push(task);
  }
  ledger.open(tasks.length, cells.length);
  return [tasks, cells.attached];
}

/**
 * A task that has handed over its buffers cannot be taken back. A timeout ends a thread, and with it a ledger that
 * is not shared, which alone could tell what became of other tasks.
 */
const goesAlone = ({ moved, job }: Task, ledger: Ledger): boolean =>
  moved !== undefined || (!ledger.isShared && Number.isFinite(job.timeout));

/** Copies the arguments of a batch's tasks. An object or a list that many of them have is copied once. */
class ArgumentCopies {
  #objects: Map<unknown, unknown> | undefined;
  #last: [args: readonly unknown[], copy: unknown[]] | undefined;

  constructor(readonly catalog: Catalog) {}

  copy(args: readonly unknown[]): unknown[] {
    const last = this.#last;
    if (last?.[0].length === args.length && last[0].every((arg, index) => Object.is(arg, args[index]))) return last[1];
    this.#last = [args, args.map((arg, index) => this.#copyOne(arg, index))];
    return this.#last[1];
  }

  #copyOne(arg: unknown, index: number): unknown {
    const copy = this.#objects?.get(arg) ?? toCloned(arg, this.catalog, `actionArgs[${index}]`);
    if (typeof arg === "object") this.#objects = (this.#objects ?? new Map()).set(arg, copy);
    return copy;
  }
}
