import { MistakeError } from "../../core/errors.js";
import { type BusId, ROOT } from "../../core/keys.js";
import { taskLinks } from "./task-links.js";

interface MainBus {
  /** Publishes a copy of `event` on the main bus when this task succeeds. `id` is `ROOT` when left out. */
  publish(event: object, id?: BusId): void;
  /** As `publish`, with the ID required. The task's delivery is over by then, so this starts another. */
  republish(event: object, newId: BusId): void;
  /** Publishes a copy of `event` on the main bus at once, while this task runs. `id` is `ROOT` when left out. */
  progress(event: object, id?: BusId): void;
  /** The ID of this task's event. An object or a symbol stays on the main thread, and this is a token for it. */
  readonly currentId: BusId | undefined;
}

function callTaskLink(method: "publish" | "republish" | "progress", event: object, id: BusId): void {
  const link = taskLinks()?.getStore();
  if (!link) throw new MistakeError(`mainBus.${method}() needs a task: call it in a function that a pool runs.`);
  link[method](event, id === ROOT ? link.root : id);
}

/** The main thread's bus, as a task of a pool sees it. */
export const mainBus: MainBus = {
  publish: (event, id = ROOT) => callTaskLink("publish", event, id),
  republish: (event, newId) => callTaskLink("republish", event, newId),
  progress: (event, id = ROOT) => callTaskLink("progress", event, id),
  get currentId() {
    const link = taskLinks()?.getStore();
    return link && (link.currentId === link.root ? ROOT : link.currentId);
  },
};
