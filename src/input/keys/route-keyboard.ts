import { EventfallError, mistake } from "../../core/errors.js";
import type { BusId } from "../../core/keys.js";
import { DISPOSE, lifetime } from "../../core/lifetime.js";
import { checkEventTarget, DomListeners, windowOf } from "../listeners.js";
import {
  type AimedOptions,
  aimOf,
  belowLayers,
  checkInputOptions,
  type LayersOption,
  outletOf,
  type Receiver,
} from "../receiver.js";
import { StepRunner } from "../step-runner.js";
import { HeldKeys } from "./held-keys.js";
import { KeySender } from "./key-sender.js";
import { isKey, KEY_ADVICE, keyNamed } from "./names.js";

/** What `routeKeyboard` returns. */
export interface Keyboard extends Disposable {
  /** Whether a key such as "w", "KeyW" or "Shift" is down. A key that is being typed into a field does not count. */
  isHeld(key: string): boolean;
  /** Sends a `KeyUp` for each held key, and stops listening. */
  close(): void;
}

/** Sends a `KeyDown` and a `KeyUp` for each key pressed in `source` to a bus, a tree or layers, and tracks held keys. */
export function routeKeyboard<Id extends BusId>(
  receiver: Receiver<Id>,
  source: EventTarget,
  options: AimedOptions<NoInfer<Id>, KeyboardEvent> & LayersOption = {},
): Keyboard {
  const outlet = belowLayers(outletOf(receiver), options?.layers);
  checkEventTarget(source);
  checkInputOptions(options, "routeKeyboard()", "id", "layers");
  const steps = new StepRunner();
  const sender = new KeySender({ outlet, steps }, aimOf(outlet, options.id), options.preventDefault ?? true);
  const listeners = new DomListeners();
  const held = new HeldKeys(source, listeners, steps, sender);
  listeners.add(windowOf(source), "blur", () => sender.recent.clear());
  const close = lifetime(() => {
    listeners.removeAll();
    steps.finish(() => held.releaseAll());
  }, options.signal);

  const isHeld = (name: string): boolean => {
    if (typeof name !== "string") mistake("key", 'a name such as "KeyW"', name);
    const key = keyNamed(name);
    if (!key) throw new EventfallError("ERR_SHORTCUT", `There is no key ${JSON.stringify(name)}. ${KEY_ADVICE}`);
    return held.keys.some((down) => !down.typing && (isKey(down, key) || down.code === `Digit${key.name}`));
  };
  return { isHeld, close, [DISPOSE]: close } as Keyboard;
}
