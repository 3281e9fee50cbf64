// What piscina calls in a thread.

import { AsyncLocalStorage } from "node:async_hooks";
import { type MessagePort, parentPort, workerData } from "node:worker_threads";
import { Ledger } from "../ledger.js";
import { PROGRESS } from "../protocol.js";
import { Runner } from "../thread/runner.js";
import { Modules } from "./modules.js";
import type { Setup } from "./setup.js";

const setup: Setup = workerData;
const modules = new Modules(setup);
let port: MessagePort;

/** What tasks printed is passed on by the main thread, which may exit as soon as it has the answer. */
async function flushOutput(): Promise<void> {
  for (const stream of [process.stdout, process.stderr])
    if (stream.writableLength > 0) await new Promise((resolve) => stream.write("", resolve));
}

const runner = new Runner(new Ledger(setup.memory), {
  // With this, a timer that one task left behind never speaks for the next.
  links: new AsyncLocalStorage(),
  find: (target) => modules.find(target) ?? (() => modules.load(target)),
  send(note, moved) {
    port.postMessage(note, moved);
    if (note[0] === PROGRESS) parentPort?.postMessage(PROGRESS);
  },
  mayGoOn: () => true,
  finish: () => (process.stdout.writableLength + process.stderr.writableLength > 0 ? flushOutput() : undefined),
});

/** Takes the port for notes. This comes before the first batch. */
export function connect(given: MessagePort): void {
  port = given;
}

export const run = (attached: unknown[] | undefined): Promise<unknown> => runner.run(attached);
