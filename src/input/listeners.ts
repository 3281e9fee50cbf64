import { mistake } from "../core/errors.js";

export function checkEventTarget(source: unknown): asserts source is EventTarget {
  if (typeof (source as EventTarget | null)?.addEventListener !== "function")
    mistake("source", "an EventTarget, such as window or an element", source);
}

/** Native listeners that are removed together. */
export class DomListeners {
  readonly #removers: (() => void)[] = [];

  add<E extends Event>(
    source: EventTarget,
    type: string,
    listener: (event: E) => void,
    options: AddEventListenerOptions = {},
  ): void {
    source.addEventListener(type, listener as EventListener, options);
    this.#removers.push(() => source.removeEventListener(type, listener as EventListener, options));
  }

  removeAll(): void {
    for (const remove of this.#removers.splice(0)) remove();
  }
}

/** The window of an element, a shadow root or a document. Any other source is returned as it is. */
export function windowOf(source: EventTarget): EventTarget {
  const { ownerDocument, defaultView } = source as Partial<Pick<Node, "ownerDocument"> & Pick<Document, "defaultView">>;
  return ownerDocument?.defaultView ?? defaultView ?? source;
}

/** The native events that `routeKeyboard` or `routePointer` has consumed. `routeControls` ignores them. */
export const consumedNativeEvents: WeakSet<Event> = /* @__PURE__ */ new WeakSet();
