// Runs in Chromium, on a page that is not cross-origin isolated. Each library has its defaults, and two workers.

import { wrap } from "comlink";
import { WebPool } from "eventfall/parallel/web";
import workerpool from "workerpool";
import * as events from "../../workers/events.js";
import type * as sums from "../../workers/sums.js";
import {
  mainThread,
  POOL_FUNCTIONS,
  peerAction,
  THREADS,
  type Timings,
  timeBursts,
  type Way,
  type Workload,
} from "./bursts.js";

/** Comlink has no pool, so its workers take calls in turn. A call that finds both idle goes to the first. */
const onComlink: Way = (reply, bus) => {
  const workers = Array.from({ length: THREADS }, () => new Worker("/worker.js?comlink"));
  const remotes = workers.map((worker) => wrap<typeof sums>(worker));
  const functions = {
    sum: remotes.map((remote) => remote.sum),
    sumAsInstance: remotes.map((remote) => remote.sumAsInstance),
  };
  return {
    action: peerAction(reply, bus, (name, event) => functions[name][event.seed % THREADS]?.(event) as Promise<unknown>),
    close() {
      for (const worker of workers) worker.terminate();
    },
  };
};

const onWorkerpool: Way = (reply, bus) => {
  const pool = workerpool.pool("/worker.js?workerpool", { minWorkers: THREADS, maxWorkers: THREADS });
  const action = peerAction(reply, bus, (name, event) => pool.exec(name, [event]) as PromiseLike<unknown>);
  return { action, close: () => pool.terminate() };
};

const onWebPool: Way = (reply, bus) => {
  const pool = new WebPool(bus, { events, threads: THREADS, worker: () => new Worker("/worker.js?eventfall") });
  return { action: pool.action(POOL_FUNCTIONS[reply]), close: () => pool.close() };
};

export const time = (workload: Workload): Promise<Timings> =>
  timeBursts({ "Main thread": mainThread, comlink: onComlink, workerpool: onWorkerpool, WebPool: onWebPool }, workload);
