// What the tests of both pools need of a browser. See node/platform.ts.
import { WebPool } from "eventfall/parallel/web";
import { onTestFinished } from "vitest";

export const LOSS_PER_DEATH = 1024;

let alive = new Set<Worker>();

class WatchedWorker extends Worker {
  /** Its first message tells that it has called `serve`. */
  readonly loaded = new Promise((resolve) => this.addEventListener("message", resolve, { once: true }));

  override terminate() {
    alive.delete(this);
    super.terminate();
  }
}

export function newWorker(name = "") {
  const worker = new WatchedWorker("/worker.js", { type: "module", name });
  alive.add(worker);
  return worker;
}

/** No event tells of a worker that is ended while it loads, and an `everyThread` task would wait 30 s for it. */
export const kill = (worker) => void worker?.loaded.then(() => worker.terminate());

export const newPool = (bus, options): any => new WebPool(bus, { worker: () => newWorker(), ...options });
export const actionOf = (pool, name: string, options?: object) => pool.action(name, options);

export function newWire(size: number) {
  const wire = crypto.randomUUID();
  const cells = new Int32Array(size);
  const [runs, gate] = [new BroadcastChannel(wire), new BroadcastChannel(`${wire} gate`)];
  let heard = 0;
  runs.onmessage = ({ data }) => {
    cells[data]++;
    heard++;
  };
  onTestFinished(() => {
    runs.close();
    gate.close();
  });
  const open = () => {
    gate.onmessage = () => gate.postMessage("open");
    gate.postMessage("open");
  };
  /** A channel is slower than a worker's own messages, so this waits until it has been quiet for a while. */
  async function counted() {
    for (let before = -1; before !== heard; ) {
      before = heard;
      await new Promise((resolve) => setTimeout(resolve, 250));
    }
  }
  return { wire, cells, open, counted };
}

export function watchThreads() {
  alive = new Set();
  return alive;
}
