import { EventfallError, mistake } from "../core/errors.js";
import type { BusId } from "../core/keys.js";
import { DISPOSE, lifetime } from "../core/lifetime.js";
import type { Ancestry } from "../routing/inside.js";
import { KeyDown, KeyUp } from "./events.js";
import { keyFields } from "./key-fields.js";
import { isKey, KEY_ADVICE, keyNamed } from "./key-names.js";
import { Attempts, checkEventTarget, closing, Listeners } from "./listeners.js";
import { type AimedOptions, aimOf, checkInputOptions, outletOf, type Receiver } from "./receiver.js";

/** What `routeKeyboard` returns. */
export interface Keyboard extends Disposable {
  /** Whether a key such as "w", "KeyW" or "Shift" is down. A key that is being typed into a field does not count. */
  isHeld(key: string): boolean;
  /** Sends a `KeyUp` for each held key, and stops listening. */
  close(): void;
}

interface Held {
  readonly down: KeyDown;
  /** Where the first `KeyDown` went. The `KeyUp` goes there too, even if the focus has moved. */
  readonly nodes: Ancestry | undefined;
}

const MODIFIER = /^(Alt|Control|Meta|Shift)$/;

/** Sends a `KeyDown` and a `KeyUp` for each key pressed in `source` to a bus, a tree or layers, and tracks held keys. */
export function routeKeyboard<Id extends BusId>(
  receiver: Receiver<Id>,
  source: EventTarget,
  options: AimedOptions<NoInfer<Id>, KeyboardEvent> = {},
): Keyboard {
  const outlet = outletOf(receiver);
  checkEventTarget(source);
  checkInputOptions(options, "routeKeyboard()", "id");
  const aim = aimOf(outlet, options.id);
  const { preventDefault = true } = options;
  /** By code, since a key can go down as "a" and come up as "A". A keyboard on a screen may give no code. */
  const held = new Map<string, Held>();

  const send = (event: object, nodes: Ancestry | undefined, native?: Event): void => {
    if (nodes && outlet.deliver(event, nodes, true) && preventDefault) native?.preventDefault();
  };

  const onKeyDown = (native: KeyboardEvent): void => {
    const down = new KeyDown(keyFields(native));
    if (!down.key) return;
    const id = aim(native);
    const nodes = id === undefined ? undefined : outlet.ancestry(id);
    const place = down.code || down.key;
    if (!down.repeat || !held.has(place)) held.set(place, { down, nodes });
    send(down, nodes, native);
  };

  const onKeyUp = (native: KeyboardEvent): void => {
    const up = new KeyUp(keyFields(native));
    const place = up.code || up.key;
    const was = held.get(place);
    held.delete(place);
    try {
      send(up, was?.nodes, native);
    } finally {
      // macOS fires no keyup for a key that is let go while Command is down.
      if (up.apple && up.key === "Meta") release((down) => !MODIFIER.test(down.key), up);
    }
  };

  /** Lets go of keys whose own keyup will not come. `now` tells which modifiers are still down. */
  const release = (which: (down: KeyDown) => boolean = () => true, now: Partial<KeyUp> = {}): void => {
    const { altKey, ctrlKey, metaKey, shiftKey } = now;
    const attempts = new Attempts();
    for (const [place, { down, nodes }] of held) {
      if (!which(down)) continue;
      held.delete(place);
      attempts.run(() => send(new KeyUp({ ...down, altKey, ctrlKey, metaKey, shiftKey, repeat: false }), nodes));
    }
    attempts.settle();
  };

  const listeners = new Listeners();
  const view = windowOf(source);
  listeners.add(source, "keydown", onKeyDown);
  // On the window, and before the page's own listeners: a key can come up after the focus has left `source`.
  listeners.add(view, "keyup", onKeyUp, { capture: true });
  listeners.add(view, "blur", () => release());
  listeners.add(view, "contextmenu", (menu) => menu.defaultPrevented || release());
  const close = lifetime(() => {
    listeners.removeAll();
    closing(release);
  }, options.signal);

  const isHeld = (name: string): boolean => {
    if (typeof name !== "string") mistake("key", 'a name such as "KeyW"', name);
    const key = keyNamed(name);
    if (!key) throw new EventfallError("ERR_SHORTCUT", `There is no key ${JSON.stringify(name)}. ${KEY_ADVICE}`);
    for (const { down } of held.values()) if (!down.typing && isKey(down, key)) return true;
    return false;
  };
  return { isHeld, close, [DISPOSE]: close } as Keyboard;
}

/** The window of an element, a shadow root or a document. Any other source stands for its own. */
function windowOf(source: EventTarget): EventTarget {
  const { ownerDocument, defaultView } = source as Partial<Pick<Node, "ownerDocument"> & Pick<Document, "defaultView">>;
  return ownerDocument?.defaultView ?? defaultView ?? source;
}
