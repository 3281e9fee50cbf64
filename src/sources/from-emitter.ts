import type { Bus } from "../core/bus.js";
import { mistake } from "../core/errors.js";
import type { BusId } from "../core/keys.js";
import { lifetime, type Unsubscribe } from "../core/lifetime.js";
import { guardBetween } from "./echo-guard.js";
import { checkSource, entriesByName, type Maker, type SourceOptions, toFunction } from "./source.js";

// biome-ignore lint/suspicious/noExplicitAny: the types of most emitters do not say what they emit, so the maker does.
type Emitted = any[];

/** What eventemitter3, Node's EventEmitter and mitt have in common. */
export interface Emitter {
  on(name: never, listener: never): unknown;
  off(name: never, listener: never): unknown;
}

/** The EventDispatcher of three.js, such as an Object3D. A DOM EventTarget has no `hasEventListener`. */
interface EventDispatcher {
  addEventListener(name: never, listener: never): unknown;
  removeEventListener(name: never, listener: never): unknown;
  hasEventListener(name: never, listener: never): unknown;
}

/** The names that an emitter's type allows. */
type NameOf<E> = E extends { eventNames(): (infer Name extends PropertyKey)[] } ? Name : string | symbol;

/**
 * Publishes what `emitter` emits under the names in `events`. Each name has a class, which is constructed with the
 * emitted arguments, or a function that makes the event from them.
 */
export function fromEmitter<Id extends BusId, E extends Emitter | EventDispatcher>(
  bus: Bus<Id>,
  emitter: E,
  events: { readonly [Name in NameOf<E>]?: Maker<Emitted> },
  options: SourceOptions<Id> = {},
): Unsubscribe {
  const { id, signal } = checkSource(bus, options, "fromEmitter()");
  const source = toOnAndOff(emitter);
  const guard = guardBetween(emitter, bus);
  // An emitter still calls a listener that was removed during the same emit.
  let ended = false;
  const listeners = entriesByName(events).map(([name, maker]) => {
    const make = toFunction(maker, `events.${String(name)}`);
    const listener = (...args: unknown[]): void => {
      if (ended || guard?.emitIsFromBus) return;
      const event = make(...args);
      if (typeof event !== "object" || !event) mistake(`The result of events.${String(name)}`, "an event", event);
      if (guard) guard.publishing(name, event, () => bus.publish(event, id));
      else bus.publish(event, id);
    };
    guard?.wires.add(listener);
    return [name, listener] as [never, never];
  });

  for (const [name, listener] of listeners) source.on(name, listener);
  return lifetime(() => {
    ended = true;
    for (const [name, listener] of listeners) source.off(name, listener);
  }, signal);
}

function toOnAndOff(given: unknown): Emitter {
  const has = (...methods: string[]): boolean => methods.every((name) => typeof Object(given)[name] === "function");
  if (has("on", "off")) return given as Emitter;
  if (has("addEventListener", "removeEventListener", "hasEventListener")) {
    const dispatcher = given as EventDispatcher;
    return {
      on: (name, listener) => dispatcher.addEventListener(name, listener),
      off: (name, listener) => dispatcher.removeEventListener(name, listener),
    };
  }
  const advice = has("addEventListener") ? " (for an EventTarget, use feed() of eventfall/input)" : "";
  return mistake("emitter", `an object with on() and off()${advice}`, given);
}
