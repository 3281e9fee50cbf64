import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import type { ResourceLimits, Transferable, Worker } from "node:worker_threads";
import type { Piscina } from "piscina";
import type { EventfallError } from "../core/errors.js";
import { crashed, noPiscina } from "./errors.js";
import type { Request, Response, Setup } from "./protocol.js";

/** Piscina is an optional peer, and a failed `import` could not say what to install. */
function loadPiscina(): typeof Piscina {
  const require = createRequire(import.meta.url);
  try {
    require.resolve("piscina");
  } catch (cause) {
    throw noPiscina(cause);
  }
  return require("piscina").Piscina;
}

/** The piscina pool. It is never given more batches than it has threads, so its own queue and limits play no part. */
export class Threads {
  readonly #piscina: Piscina<Request, Response>;
  /** Each thread that has not exited, with the promise of its exit. */
  readonly #exits = new Map<Worker, Promise<void>>();
  readonly #ended = new WeakSet<Worker>();
  #hasLostOne = false;

  constructor(
    count: number,
    setup: Setup,
    resourceLimits: ResourceLimits | undefined,
    readonly onCrash: (error: EventfallError) => void,
  ) {
    this.#piscina = new (loadPiscina())({
      filename: fileURLToPath(new URL("./thread/entry.cjs", import.meta.url)),
      name: "run",
      workerData: setup,
      resourceLimits,
      // A thread above the minimum would end whenever it idles, and be slow to come back.
      minThreads: count,
      maxThreads: count,
      idleTimeout: Number.POSITIVE_INFINITY,
      // Waiting on atomics would freeze a thread's timers and sockets between tasks.
      atomics: "disabled",
      stricterFIFO: true,
      recordTiming: false,
    });
    // An idle thread's error would otherwise end the process. `#watch` reports it.
    this.#piscina.on("error", () => {});
    this.#piscina.on("workerDestroy", () => queueMicrotask(() => this.#lostOne()));
    this.#watchAll();
  }

  /** Rejects if the thread dies, whatever it had done by then. */
  run(request: Request, transferList: Transferable[] | undefined): Promise<Response> {
    const response = this.#piscina.run(request, transferList && { transferList: transferList as never });
    // Piscina starts a thread here if it is short of one.
    if (this.#hasLostOne) this.#watchAll();
    return response;
  }

  /** Ends one thread. Its batch is rejected once it has stopped, and piscina replaces it. */
  end(threadId: number): void {
    for (const worker of this.#exits.keys()) {
      if (worker.threadId !== threadId) continue;
      this.#ended.add(worker);
      worker.terminate();
    }
  }

  async close(): Promise<void> {
    this.#watchAll();
    for (const worker of this.#exits.keys()) this.#ended.add(worker);
    // Or the late exit of a thread that had crashed would start the pool again.
    this.#piscina.options.minThreads = 0;
    await Promise.all([this.#piscina.destroy(), ...this.#exits.values()]);
  }

  #lostOne(): void {
    this.#hasLostOne = true;
    this.#watchAll();
    // Once a thread has died while starting, piscina replaces threads only on a new `run`. With none left, a batch that
    // it has queued would wait for ever, so have it rejected.
    if (this.#piscina.threads.length === 0 && this.#piscina.queueSize > 0) this.#piscina.destroy();
  }

  #watchAll(): void {
    for (const worker of this.#piscina.threads) if (!this.#exits.has(worker)) this.#watch(worker);
  }

  #watch(worker: Worker): void {
    let cause: unknown;
    worker.on("error", (error) => {
      cause = error;
    });
    const exit = new Promise<void>((resolve) => {
      worker.once("exit", (exitCode) => {
        this.#exits.delete(worker);
        resolve();
        if (!this.#ended.has(worker)) this.onCrash(crashed(exitCode, cause));
      });
    });
    this.#exits.set(worker, exit);
  }
}
