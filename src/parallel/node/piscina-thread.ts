import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { performance } from "node:perf_hooks";
import { fileURLToPath } from "node:url";
import {
  MessageChannel,
  type MessagePort,
  type ResourceLimits,
  receiveMessageOnPort,
  type Worker,
} from "node:worker_threads";
import type { Piscina } from "piscina";
import { isError } from "../../catalog/realms.js";
import { EventfallError, withCause } from "../../core/errors.js";
import { LEDGER_BYTES, Ledger } from "../ledger.js";
import { PROGRESS, type ThreadNote } from "../protocol.js";
import { Thread, type ThreadListener } from "../threads.js";
import type { ThreadSetup } from "./modules.js";

/**
 * Finds the file that threads run, which fails if eventfall has been bundled. esbuild leaves the file behind, and its
 * CommonJS output has no `import.meta.url`. Next copies the file under a new name, but not the files that it imports.
 */
function findEntry(): string {
  const here: string | undefined = import.meta.url;
  const entry = here ? new URL("./entry.cjs", here).href : "";
  if (entry.endsWith("/entry.cjs") && existsSync(fileURLToPath(entry))) return fileURLToPath(entry);
  throw new EventfallError(
    "ERR_NO_MODULE",
    "A Pool cannot find the file that its threads run, so eventfall has been bundled. Keep it out of the bundle: " +
      'with esbuild, add --packages=external, and in Next, add "eventfall" to serverExternalPackages.',
  );
}

/** Piscina is an optional peer dependency. It is loaded with `require`, so that the error can say what to install. */
function loadPiscina(): typeof Piscina {
  const require = createRequire(import.meta.url);
  try {
    require.resolve("piscina");
  } catch (cause) {
    throw new EventfallError("ERR_NO_MODULE", "A Pool needs the package piscina. Run: npm install piscina", { cause });
  }
  return require("piscina").Piscina;
}

/** Whether a value of `--import` or the like names tsx, or a file of that package. */
const isTsx = (value: string | undefined): boolean => /^tsx(\/|$)|[\\/]node_modules[\\/]tsx[\\/]/.test(value ?? "");

/** Whether Node was started with tsx. */
const underTsx = (): boolean =>
  [...process.execArgv, ...(process.env.NODE_OPTIONS ?? "").split(" ")].some((flag) => isTsx(flag.split("=").at(-1)));

const crashed = (exitCode: number, cause: unknown): Error =>
  new EventfallError(
    "ERR_THREAD_CRASHED",
    `A thread of the pool exited with code ${exitCode}, and is being replaced. ` +
      (cause === undefined ? "Look for a call of process.exit in the action modules." : "See cause for the reason."),
    withCause(cause),
  );

/**
 * One Node thread, in a Piscina instance of its own. That way a batch goes to the thread whose ledger holds it, and
 * only the scheduler decides what is queued and when a thread is replaced.
 */
export class PiscinaThread extends Thread {
  readonly ledger: Ledger;
  readonly isLedgerLive = true;
  /**
   * This is long enough to hide the cost of a batch's messages and to outlast a busy frame of the main thread. It is
   * short enough that tasks begin in nearly the order of the queue.
   */
  readonly batchMilliseconds = 50;
  override isStarting = true;
  readonly #listener: ThreadListener;
  readonly #piscina: Piscina;
  /**
   * The port for notes. It is read synchronously together with the ledger, even after the thread has died. It has no
   * listener, so the thread announces progress with a separate message through piscina.
   */
  readonly #port: MessagePort;
  readonly #exit: Promise<void>;
  /** Once this is false, piscina must get no more work, or it would start another thread. */
  #isAlive = true;
  #wasEnded = false;
  /** What the thread threw. */
  #error: unknown;

  constructor(listener: ThreadListener, eventsModule: string, resourceLimits: ResourceLimits | undefined) {
    super();
    const filename = findEntry();
    const memory = new SharedArrayBuffer(LEDGER_BYTES);
    this.ledger = new Ledger(memory);
    this.#listener = listener;
    this.#piscina = new (loadPiscina())({
      filename,
      name: "run",
      workerData: { eventsModule, memory, underTsx: underTsx() } satisfies ThreadSetup,
      resourceLimits,
      // With no minimum, piscina starts its thread for the first task, and does not replace it by itself.
      minThreads: 0,
      maxThreads: 1,
      idleTimeout: Number.POSITIVE_INFINITY,
      // Waiting on atomics would freeze a thread's timers and sockets between tasks.
      atomics: "disabled",
      stricterFIFO: true,
      recordTiming: false,
    });
    // Without a listener, an error in an idle thread would end the process. `#exited` reports that error.
    this.#piscina.on("error", () => {});
    this.#piscina.on("message", () => {
      if (this.#isAlive && this.#receiveToProgress()) listener.reported(this);
    });

    const { port1, port2 } = new MessageChannel();
    this.#port = port1;
    this.#piscina.run(port2, { name: "connect", transferList: [port2] as never }).then(this.#started, this.#stop);
    this.#exit = this.#watch();
    // The thread can be given a batch before it has started. Piscina holds the batch, and its tasks can be taken back.
    listener.ready(this);
  }

  /**
   * The time that the event loop has spent running code. If the process is suspended while idle, this does not grow.
   */
  awakeTime(): number {
    return performance.eventLoopUtilization().active;
  }

  takeNote(): ThreadNote {
    return this.notes.shift() ?? receiveMessageOnPort(this.#port)?.message;
  }

  run(attached: unknown[], moved: object[]): void {
    if (!this.#isAlive) return;
    // Attached values go over our own port, where a value that cannot be cloned throws at once. Piscina may post later,
    // and reports that error in the same way as a dead thread.
    if (attached.length > 0) this.#port.postMessage(attached, moved as never);
    this.#piscina.run(attached.length > 0).then(this.#answered, this.#refused);
  }

  end(): Promise<void> {
    this.#wasEnded = true;
    this.#stop();
    return this.#exit;
  }

  /**
   * Moves notes from the port to `notes`, up to and including the next progress note. False if there is no such note.
   */
  #receiveToProgress(): boolean {
    for (let next = receiveMessageOnPort(this.#port); next; next = receiveMessageOnPort(this.#port)) {
      this.notes.push(next.message);
      if (next.message[0] === PROGRESS) return true;
    }
    return false;
  }

  readonly #started = (): void => {
    this.isStarting = false;
  };

  readonly #answered = (): void => {
    if (this.#isAlive) this.#listener.answered(this);
  };

  /**
   * Piscina has rejected the batch, usually because the thread died. If it is alive, it is stopped, because only then
   * is it certain which tasks have run.
   */
  readonly #refused = (error: unknown): void => {
    if (this.#isAlive) this.#error = error;
    this.#stop();
  };

  readonly #stop = (): void => {
    this.#isAlive = false;
    this.#piscina.destroy();
  };

  #watch(): Promise<void> {
    const worker = this.#piscina.threads[0] as Worker;
    return new Promise((resolve) => {
      worker.on("error", (error) => {
        this.#error = error;
        this.#stop();
      });
      worker.once("exit", (exitCode) => {
        this.#exited(exitCode);
        resolve();
      });
    });
  }

  #exited(exitCode: number): void {
    this.#stop();
    // If the pool ended the thread, its unread progress is dropped, since a task in a loop may have sent a great deal.
    if (!this.#wasEnded) while (this.#receiveToProgress());
    const error = this.#error ?? new Error(`worker exited with code: ${exitCode}`);
    this.#listener.died(this, isError(error) ? error : new Error("it threw no Error", { cause: error }));
    this.#port.close();
    if (!this.#wasEnded) this.#listener.error(crashed(exitCode, this.#error));
  }
}
