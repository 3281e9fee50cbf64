import { type Dispatcher, LOOPING } from "../core/dispatcher.js";
import { currentWalk, type Walk } from "../core/path.js";

function walksInProgress(dispatcher: Dispatcher): Walk[] {
  const walks: Walk[] = [];
  for (let walk = currentWalk(dispatcher); walk; walk = walk.outer) walks.push(walk);
  return walks;
}

const setAside = new WeakSet<Dispatcher>();

/** Whether a callback of any tool is running. What it publishes is no behaviour of the program, so none is recorded. */
export const isAside = (dispatcher: Dispatcher): boolean => setAside.has(dispatcher);

/** Runs the user's callbacks for one tool, such as a trace's filter and loggers, where they cannot disturb the bus. */
export class Aside {
  /** True during a callback. The tool must not watch what is published then, or it would feed on itself. */
  active = false;
  readonly #dispatcher: Dispatcher;
  readonly #reported = new Set<string>();

  constructor(dispatcher: Dispatcher) {
    this.#dispatcher = dispatcher;
  }

  /**
   * Calls `callback` as if no delivery were in progress, so it can neither stop one, nor continue it, nor use up
   * its depth. If it throws, the result is `fallback`, and the first error of each `what` goes to the console.
   */
  run<T>(what: string, callback: () => T, fallback?: T): T | undefined {
    const dispatcher = this.#dispatcher;
    const { depth, stop, currentId, originId, delivery } = dispatcher;
    const { active } = this;
    const isOutermost = !isAside(dispatcher);
    const going = walksInProgress(dispatcher).filter((walk) => !walk.stopped);
    this.active = true;
    setAside.add(dispatcher);
    dispatcher.depth = 0;
    dispatcher.delivery = undefined;
    dispatcher.stop &= LOOPING;
    try {
      return callback();
    } catch (error) {
      this.#report(what, error);
      return fallback;
    } finally {
      this.active = active;
      if (isOutermost) setAside.delete(dispatcher);
      dispatcher.depth = depth;
      dispatcher.stop = stop;
      dispatcher.currentId = currentId;
      dispatcher.originId = originId;
      dispatcher.delivery = delivery;
      for (const walk of going) walk.stopped = false;
    }
  }

  #report(what: string, error: unknown): void {
    if (this.#reported.has(what)) return;
    this.#reported.add(what);
    try {
      console.error(`eventfall: ${what} threw. The bus went on, and its further errors are not shown.`, error);
    } catch {
      // The console itself is what throws, and there is nowhere else to say so.
    }
  }
}
