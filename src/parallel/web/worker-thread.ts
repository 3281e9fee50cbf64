import { reasonOf } from "../../catalog/codec.js";
import { EventfallError, MistakeError, mistake, withCause } from "../../core/errors.js";
import { startTimer } from "../../support/time.js";
import { ENDED, Ledger, RUNNING, WAITING } from "../ledger.js";
import type { ThreadNote } from "../protocol.js";
import { Thread, type ThreadListener } from "../threads.js";
import {
  BATCH_MILLISECONDS,
  type LedgerUpdate,
  NOTE,
  postUpdate,
  READY,
  readUpdate,
  STILL_RUNNING,
  UNREADABLE,
  type WorkerNotice,
} from "./messages.js";
import { VisibleClock } from "./visible-clock.js";

/** How long a worker's script has to call `serve`. */
const LOAD_MILLISECONDS = 30_000;
/** The load timeout is split into this many timers, so a page that is frozen meanwhile loses the time of only one. */
const LOAD_STEPS = 10;

/** The workers that pools have used. If two threads shared one worker, each would read the other's reports. */
const taken = new WeakSet<Worker>();

const notLoaded = (why: string, cause?: unknown): Error =>
  new EventfallError("ERR_NO_MODULE", `A worker of the pool ${why}.`, withCause(cause));

const crashed = (why: string, cause: Error): Error =>
  new EventfallError("ERR_THREAD_CRASHED", `A worker of the pool ${why}. See cause for the reason.`, { cause });

/** The page gets only the message and the location of a worker's uncaught error. */
const toError = ({ message, filename, lineno }: ErrorEvent): Error => new Error(`${message} (${filename}:${lineno})`);

function newWorker(make: () => Worker): Worker {
  let worker: Worker;
  try {
    worker = make();
  } catch (cause) {
    throw notLoaded(`could not be made (${reasonOf(cause)}). Check the option worker`, cause);
  }
  if (typeof worker?.terminate !== "function" || typeof worker.addEventListener !== "function")
    mistake("What worker returns", "a Web Worker", worker);
  if (taken.has(worker))
    throw new MistakeError("worker returned a Worker that is in use. Make a new one at each call.");
  taken.add(worker);
  return worker;
}

/** One Web Worker, with the page's copy of its ledger. */
export class WorkerThread extends Thread {
  readonly ledger = new Ledger();
  readonly isLedgerLive = false;
  readonly batchMilliseconds = BATCH_MILLISECONDS;
  readonly #listener: ThreadListener;
  readonly #worker: Worker;
  /** Aborted when the worker is ended. That removes every listener for the worker. */
  readonly #life = new AbortController();
  readonly #visibleClock: VisibleClock;
  #cancelLoadTimer: (() => void) | undefined;
  #isReady = false;

  constructor(listener: ThreadListener, make: () => Worker) {
    super();
    const { signal } = this.#life;
    const worker = newWorker(make);
    this.#listener = listener;
    this.#worker = worker;
    this.#visibleClock = new VisibleClock(signal);
    worker.addEventListener("message", ({ data }) => this.#heard(data), { signal });
    worker.addEventListener("error", (event) => this.#threw(event), { signal });
    worker.addEventListener("messageerror", () => this.#crash(new Error("its message could not be read")), { signal });
    this.#awaitLoad(LOAD_STEPS);
  }

  awakeTime(): number {
    return this.#visibleClock.read();
  }

  takeNote(): ThreadNote {
    return this.notes.shift() as ThreadNote;
  }

  run(attached: unknown[], moved: object[]): void {
    const { ledger } = this;
    const { count, taskCells } = ledger;
    ledger.setStates(0, count, RUNNING);
    const batch = { count, taskMilliseconds: 0, start: 0, end: taskCells, extras: attached };
    postUpdate(this.#worker, batch, ledger.tasks, moved);
  }

  end(): Promise<void> {
    return this.#die(new Error("it was ended"));
  }

  #awaitLoad(steps: number): void {
    if (steps > 0) this.#cancelLoadTimer = startTimer(LOAD_MILLISECONDS / LOAD_STEPS, () => this.#awaitLoad(steps - 1));
    else
      this.#failToLoad(`did not call serve() within ${LOAD_MILLISECONDS} ms. Call it at the top level of its script`);
  }

  #heard(message: unknown): void {
    const report = readUpdate(message, this.ledger.outcomes);
    if (report) this.#report(report);
    else if (Array.isArray(message)) this.#notice(message as WorkerNotice);
  }

  #notice([kind, detail]: WorkerNotice): void {
    if (kind === READY) this.#ready(detail);
    else if (kind === NOTE) this.notes.push(detail);
    else if (kind === UNREADABLE) this.#crash(new Error("it got a value that a worker cannot read"));
  }

  #ready(lock: string | undefined): void {
    this.#isReady = true;
    this.#cancelLoadTimer?.();
    // No event fires when a worker closes itself or other code terminates it. But its Web Lock is released, so the page
    // waits for that lock.
    const onFree = (): void => this.#crash(new Error("it was closed, or terminated from outside the pool"));
    if (lock) navigator.locks?.request(lock, { signal: this.#life.signal }, onFree).catch(() => {});
    this.#listener.ready(this);
  }

  #report({ count: ended, taskMilliseconds, extras }: LedgerUpdate): void {
    const { ledger } = this;
    for (const note of extras) this.notes.push(note as ThreadNote);
    const isRunning = taskMilliseconds === STILL_RUNNING;
    ledger.setStates(0, ended, ENDED);
    ledger.setStates(isRunning ? ended + 1 : ended, ledger.count, WAITING);
    if (isRunning) this.#listener.reported(this);
    else {
      ledger.taskMilliseconds = taskMilliseconds;
      this.#listener.answered(this);
    }
  }

  /**
   * An uncaught error does not end a worker. Once the worker is ready, the error is reported and the tasks continue.
   */
  #threw(event: ErrorEvent): void {
    event.preventDefault();
    if (this.#isReady) this.#listener.error(crashed("had an uncaught error, and goes on", toError(event)));
    else if (event.message) this.#failToLoad(`threw as it loaded (${event.message}). Mend its script`, toError(event));
    else
      this.#failToLoad(
        "could not load its script. Check its URL, its imports and its syntax, and that the page's content " +
          "security policy allows it under worker-src",
      );
  }

  #failToLoad(why: string, cause?: Error): void {
    this.#terminate();
    this.#listener.failedToLoad(this, notLoaded(why, cause));
  }

  #crash(cause: Error): void {
    if (!this.#life.signal.aborted) this.#die(cause).then(() => this.#listener.error(crashed("is gone", cause)));
  }

  async #die(cause: Error): Promise<void> {
    if (this.#life.signal.aborted) return;
    this.#terminate();
    // The scheduler may be the caller, and must not be re-entered, so `died` waits for a microtask.
    await undefined;
    this.#listener.died(this, cause);
  }

  #terminate(): void {
    this.#life.abort();
    this.#cancelLoadTimer?.();
    // Chromium may let a terminated worker keep spinning for two more seconds.
    this.#worker.terminate();
  }
}
