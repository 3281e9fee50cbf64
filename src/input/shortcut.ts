import { EventfallError, mistake } from "../core/errors.js";
import { checkOptions } from "../core/warnings.js";
import { KeyInput } from "./events.js";
import { keyFields } from "./key-fields.js";
import { isKey, KEY_ADVICE, type Key, keyNamed } from "./key-names.js";

interface Shortcut {
  readonly key: Key;
  readonly modifiers: ReadonlySet<string>;
}

const SHORTCUT_OPTIONS: readonly string[] = ["whileTyping"];
const MODIFIERS: readonly string[] = ["mod", "control", "meta", "alt", "shift"];

/** Every key event meets every shortcut, so each text is parsed once. */
const parsed = new Map<string, Shortcut>();
const MAX_PARSED = 4096;

/**
 * A condition: the key event is the shortcut `keys`, such as "Mod+Shift+K" by key or "Alt+KeyW" by physical code, in any
 * letter case. "Mod" is Meta on Apple devices and Control elsewhere. While the user is typing, only a shortcut with
 * Mod, Control or Meta passes, unless `whileTyping` says otherwise. None passes during an IME's composition.
 */
export function shortcut(event: KeyInput | KeyboardEvent, keys: string, options?: { whileTyping?: boolean }): boolean {
  if (typeof options === "object" && options) checkOptions(options, "shortcut()", SHORTCUT_OPTIONS);
  const { key, modifiers } = parsed.get(keys) ?? parse(keys);
  const input = event instanceof KeyInput ? event : keyFields(event);
  if (input.isComposing || !isKey(input, key)) return false;

  const control = modifiers.has("control") || (modifiers.has("mod") && !input.apple);
  const meta = modifiers.has("meta") || (modifiers.has("mod") && input.apple);
  if (input.typing && !(options?.whileTyping ?? (control || meta))) return false;
  // Whether a sign such as "?" takes Shift depends on the layout.
  const shiftIsFree = !modifiers.has("shift") && input.key === key.name && /^[^\p{L} ]$/u.test(key.name);
  // A modifier's own key sets its flag.
  return (
    (input.ctrlKey === control || input.key === "Control") &&
    (input.metaKey === meta || input.key === "Meta") &&
    (input.altKey === modifiers.has("alt") || input.key === "Alt") &&
    (input.shiftKey === modifiers.has("shift") || input.key === "Shift" || shiftIsFree)
  );
}

function parse(keys: string): Shortcut {
  if (typeof keys !== "string") mistake("keys (a shortcut's conditionArgs[0])", 'text such as "Mod+K"', keys);
  const refuse = (why: string): never => {
    throw new EventfallError("ERR_SHORTCUT", `The shortcut ${JSON.stringify(keys)} ${why}`);
  };
  // A "+" at the very end is the key itself.
  const parts = keys
    .trim()
    .split(/\+(?!$)/)
    .map((part) => part.trim());
  const last = parts.pop() as string;
  const modifiers = new Set<string>();
  for (const part of parts) {
    const name = keyNamed(part)?.name ?? "";
    if (!MODIFIERS.includes(name))
      refuse(`has the unknown modifier ${JSON.stringify(part)}. Use Mod, Ctrl, Meta, Alt or Shift.`);
    modifiers.add(name);
  }
  const key = keyNamed(last) ?? refuse(`has the unknown key ${JSON.stringify(last)}. ${KEY_ADVICE}`);
  if (parsed.size === MAX_PARSED) parsed.clear();
  const result = { key, modifiers };
  parsed.set(keys, result);
  return result;
}
