import { MistakeError } from "../core/errors.js";
import type { BusId } from "../core/keys.js";
import { type TaskLink, taskLinks } from "./thread/current.js";

interface MainBus {
  /** Publishes a copy of `event` on the main bus when this task succeeds. `id` is `ROOT` when left out. */
  publish(event: object, id?: BusId): void;
  /** As `publish`, with the ID required. The task's delivery is over by then, so this starts another. */
  republish(event: object, newId: BusId): void;
  /** The ID of this task's event. An object or a symbol stays on the main thread, and this is a token for it. */
  readonly currentId: BusId | undefined;
}

function link(method: string): TaskLink {
  const current = taskLinks.getStore();
  if (current) return current;
  throw new MistakeError(`mainBus.${method}() needs a task: call it in a function that pool.action runs on a thread.`);
}

/** The main thread's bus, as a task of a pool sees it. */
export const mainBus: MainBus = {
  publish: (event, id) => link("publish").publish(event, id),
  republish: (event, newId) => link("republish").republish(event, newId),
  get currentId() {
    return taskLinks.getStore()?.currentId;
  },
};
