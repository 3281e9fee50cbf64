import type { Catalog } from "../catalog/catalog.js";
import { toCloned } from "../catalog/cloned.js";
import { BOARD_SIZE, type Board } from "./board.js";
import { type Target, toSentId, VALUES_PER_TASK } from "./protocol.js";
import type { TaskQueue } from "./queue.js";
import type { Settler } from "./settler.js";
import { TapeWriter } from "./tape.js";
import type { Task } from "./task.js";

/**
 * About how much work a batch holds. That is enough to hide the cost of its messages and to outlast a busy frame of
 * the main thread, and little enough that tasks begin in nearly the order of the queue.
 */
const BATCH_MILLISECONDS = 50;

/** Takes the next batch from the queue, at most `share` tasks, and writes it on the board's tape. */
export function pack(queue: TaskQueue, share: number, board: Board, settler: Settler): [Task[], attached: unknown[]] {
  const tasks: Task[] = [];
  const most = Math.min(share, BOARD_SIZE);
  const tape = new TapeWriter(board.tasks, most * VALUES_PER_TASK * 2);
  const args = new ArgumentCopies(settler.catalog);
  let work = 0;
  for (let task = queue.peek(); task && tasks.length < most; task = queue.peek()) {
    // A task that has handed over its buffers cannot be taken back, so it goes alone.
    work += task.moved ? Number.POSITIVE_INFINITY : task.job.cost;
    if (work > BATCH_MILLISECONDS && tasks.length > 0) break;
    queue.shift();
    let argData: unknown[] | undefined;
    try {
      argData = task.args && args.copy(task.args);
    } catch (error) {
      settler.reject(task, error);
      continue;
    }
    const { job } = task;
    tape.send(job === tasks.at(-1)?.job ? undefined : ([job.module, job.name, job.transfer] satisfies Target));
    tape.send(toSentId(task.id));
    tape.send(task.event);
    // On the tape, an object would come out as a new one for each task.
    if (argData?.some((arg) => typeof arg === "object")) tape.attach(argData);
    else tape.send(argData);
    tasks.push(task);
  }
  return [tasks, tape.attached];
}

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
