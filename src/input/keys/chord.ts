import { EventfallError, mistake } from "../../core/errors.js";
import {
  BOTH_IMPLIED,
  BY_PLACE,
  characterByPlace,
  EXACT,
  hidesShift,
  OPTION_IMPLIED,
  optionTypedSign,
  SHIFT_IMPLIED,
  SHIFTED_PLACE,
  type Stroke,
  shiftedByPlace,
} from "./layout.js";
import { isExactly, KEY_ADVICE, keyNamed, type NamedKey } from "./names.js";

/** One step of a shortcut: a key, and the modifiers that are down with it. */
export interface Chord {
  readonly key: NamedKey;
  readonly modifiers: ReadonlySet<string>;
}

/** The reading of a key press that does not match. It is greater than any leeway. */
export const NO_MATCH = Number.POSITIVE_INFINITY;

const MODIFIERS: readonly string[] = ["mod", "control", "meta", "alt", "shift"];
const MAX_STEPS = 16;

/** Every key event is tested against every shortcut, so the parsed shortcuts are cached. */
const parsed = new Map<string, readonly Chord[]>();
const MAX_PARSED = 4096;

/** The steps of a shortcut such as "Mod+K Mod+S". */
export function chordsOf(keys: string): readonly Chord[] {
  const known = parsed.get(keys);
  if (known) return known;
  if (typeof keys !== "string") mistake("keys (a shortcut's conditionArgs[0])", 'text such as "Mod+K"', keys);
  // Spaces around a "+" between two keys do not separate steps.
  const steps = keys
    .trim()
    .replace(/([^\s+])\s*\+\s*(?=\S)/g, "$1+")
    .split(/\s+/);
  if (steps.length > MAX_STEPS) refuseShortcut(keys, `has more than ${MAX_STEPS} steps. Shorten it.`);
  const chords = steps.map((step) => parseChord(step, keys));
  const isModifier = ({ key }: Chord): boolean => MODIFIERS.includes(key.name);
  if (chords.slice(0, -1).some(isModifier) && !chords.every(isModifier))
    refuseShortcut(keys, 'has a modifier as a step of its own. Join it to its key with "+".');
  if (parsed.size === MAX_PARSED) parsed.clear();
  parsed.set(keys, chords);
  return chords;
}

function parseChord(step: string, keys: string): Chord {
  // A "+" at the very end is the key itself.
  const parts = step.split(/\+(?!$)/);
  const last = parts.pop() as string;
  const modifiers = new Set<string>();
  for (const part of parts) {
    const name = keyNamed(part)?.name ?? "";
    if (!MODIFIERS.includes(name))
      refuseShortcut(keys, `has the unknown modifier ${JSON.stringify(part)}. Use Mod, Ctrl, Meta, Alt or Shift.`);
    modifiers.add(name);
  }
  const key = keyNamed(last) ?? refuseShortcut(keys, `has the unknown key ${JSON.stringify(last)}. ${KEY_ADVICE}`);
  return { key, modifiers };
}

export function refuseShortcut(keys: string, why: string): never {
  throw new EventfallError("ERR_SHORTCUT", `The shortcut ${JSON.stringify(keys)} ${why}`);
}

/** Whether a chord has Mod, Control or Meta, and so types no text into a field. */
export const isCommand = ({ modifiers }: Chord): boolean =>
  modifiers.has("mod") || modifiers.has("control") || modifiers.has("meta");

/** The strictest reading (see layout.ts) under which a key press matches the chord, or `NO_MATCH`. */
export function readingOf(stroke: Stroke, { key, modifiers }: Chord): number {
  const wantsControl = modifiers.has("control") || (modifiers.has("mod") && !stroke.apple);
  const wantsMeta = modifiers.has("meta") || (modifiers.has("mod") && stroke.apple);
  // Pressing a modifier key sets that modifier's flag, which must not count as an extra modifier.
  if (stroke.ctrlKey !== wantsControl && stroke.key !== "Control") return NO_MATCH;
  if (stroke.metaKey !== wantsMeta && stroke.key !== "Meta") return NO_MATCH;
  const altFits = stroke.altKey === modifiers.has("alt") || stroke.key === "Alt";
  const shiftFits = stroke.shiftKey === modifiers.has("shift") || stroke.key === "Shift";
  if (!shiftFits && !stroke.shiftKey) return NO_MATCH;

  const isTypedSign = stroke.key === key.name && /^[^\p{L} ]$/u.test(key.name);
  if (!altFits && !(isTypedSign && optionTypedSign(stroke))) return NO_MATCH;
  if (!altFits) return shiftFits ? OPTION_IMPLIED : BOTH_IMPLIED;
  if (shiftFits) {
    if (isExactly(stroke, key)) return EXACT;
    return characterByPlace(stroke) === key.name ? BY_PLACE : NO_MATCH;
  }
  if (isTypedSign && !hidesShift(stroke)) return SHIFT_IMPLIED;
  return key.name !== " " && shiftedByPlace(stroke) === key.name ? SHIFTED_PLACE : NO_MATCH;
}
