// What piscina calls in a thread.

import { AsyncLocalStorage } from "node:async_hooks";
import { type MessagePort, parentPort, receiveMessageOnPort, workerData } from "node:worker_threads";
import { Ledger } from "../ledger.js";
import { PROGRESS, toTransferList } from "../protocol.js";
import { BatchRunner } from "../thread/runner.js";
import { Modules, type ThreadSetup } from "./modules.js";

const setup: ThreadSetup = workerData;
const modules = new Modules(setup);
let port: MessagePort;

/**
 * Waits until the main thread has taken what the tasks printed. The process may exit as soon as the batch is answered.
 */
async function flushOutput(): Promise<void> {
  for (const stream of [process.stdout, process.stderr])
    if (stream.writableLength > 0) await new Promise((resolve) => stream.write("", resolve));
}

const runner = new BatchRunner(new Ledger(setup.memory), {
  // AsyncLocalStorage ties a timer that a task left behind to that task, so it cannot publish as part of the next one.
  links: new AsyncLocalStorage(),
  find: (target) => modules.find(target) ?? (() => modules.load(target)),
  send(note, carried) {
    port.postMessage(note, toTransferList(carried) as never);
    if (note[0] === PROGRESS) parentPort?.postMessage(PROGRESS);
  },
  mayGoOn: () => true,
  finish: () => (process.stdout.writableLength + process.stderr.writableLength > 0 ? flushOutput() : undefined),
});

/** Receives the port that carries notes and the values attached to batches. It is called before the first batch. */
export function connect(given: MessagePort): void {
  port = given;
}

export const run = (hasAttached: boolean): Promise<unknown> =>
  runner.run(hasAttached ? receiveMessageOnPort(port)?.message : undefined);
