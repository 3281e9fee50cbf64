import { mistake } from "../core/errors.js";
import type { BusId } from "../core/keys.js";
import { lifetime, type Unsubscribe } from "../core/lifetime.js";
import { checkEventTarget, DomListeners } from "./listeners.js";
import { type AimedOptions, aimOf, checkInputOptions, outletOf, type Receiver } from "./receiver.js";

type NativeEvent<Type> = Type extends keyof WindowEventMap ? WindowEventMap[Type] : Event;

/**
 * Sends the native events of `source`, unchanged, to a bus, a tree or layers. Each event starts a new delivery. In a
 * tree, an event bubbles if it bubbles in the DOM.
 */
export function feed<Id extends BusId, const Type extends string>(
  receiver: Receiver<Id>,
  source: EventTarget,
  types: Type | readonly Type[],
  options: AimedOptions<NoInfer<Id>, NativeEvent<Type>> = {},
): Unsubscribe {
  const outlet = outletOf(receiver);
  checkEventTarget(source);
  const names: readonly unknown[] = Array.isArray(types) ? types : [types];
  if (!names.length || !names.every((name) => typeof name === "string" && /^\S+$/.test(name)))
    mistake("types", 'a name such as "keydown", or an array of such names', types);
  checkInputOptions(options, "feed()", "id");
  const aim = aimOf(outlet, options.id);
  const { preventDefault = true } = options;

  const send = (event: Event): void => {
    const id = aim(event as NativeEvent<Type>);
    if (id === undefined) return;
    if (outlet.deliver(event, outlet.ancestry(id), event.bubbles) && preventDefault && event.cancelable)
      event.preventDefault();
  };
  const listeners = new DomListeners();
  // Unless told otherwise, browsers make wheel and touch listeners on the window passive.
  for (const name of names) listeners.add(source, name as string, send, { passive: !preventDefault });
  return lifetime(() => listeners.removeAll(), options.signal);
}
