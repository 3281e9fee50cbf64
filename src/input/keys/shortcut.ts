import { checkOptions } from "../../core/warnings.js";
import { checkMilliseconds } from "../../support/time.js";
import { KeyInput } from "../events/key.js";
import { type Chord, chordsOf, isCommand, NO_MATCH, readingOf, refuse } from "./chord.js";
import { keyFields } from "./native-key.js";
import { awaitNextStep, beginsWith, type Sequence } from "./sequences.js";

export interface ShortcutOptions {
  /** Whether it passes while the user is typing. By default it does if it begins with Mod, Control or Meta. */
  whileTyping?: boolean;
  /** False keeps a held key from passing again and again. */
  repeat?: boolean;
  /** The most milliseconds between two steps of a sequence. The default is 1,000. */
  timeout?: number;
}

const OPTIONS: readonly string[] = ["whileTyping", "repeat", "timeout"];

/**
 * A condition: the key event is the shortcut `keys`, such as "Mod+Shift+K" by key or "Alt+KeyW" by physical code, in any
 * letter case, or ends a sequence such as "g i". "Mod" is Meta on Apple devices and Control elsewhere. None passes
 * during an IME's composition.
 */
export function shortcut(event: KeyInput | KeyboardEvent, keys: string, options?: ShortcutOptions): boolean {
  if (typeof options === "object" && options) checkOptions(options, "shortcut()", OPTIONS);
  const sequence = sequenceOf(keys, options);
  const input = event instanceof KeyInput ? event : keyFields(event);
  if (input !== event && sequence.chords.length > 1)
    refuse(keys, "is a sequence, which a native event cannot end. Register it for the KeyDown of routeKeyboard.");
  if (readingAsStep(input, sequence, options) > input.leeway) return false;
  if (input.earlier.length === sequence.chords.length - 1) return true;
  awaitNextStep(input, sequence);
  return false;
}

/** The leeway that a key event needs to be the next step of a shortcut. A code is no reading, and competes with none. */
export function leewayNeeded(input: KeyInput, keys: string, options: ShortcutOptions | undefined): number {
  const sequence = sequenceOf(keys, options);
  const isCode = sequence.chords[input.earlier.length]?.key.by === "code";
  return isCode ? NO_MATCH : readingAsStep(input, sequence, options);
}

function sequenceOf(keys: string, options: ShortcutOptions | undefined): Sequence {
  const timeout = options?.timeout ?? 1000;
  checkMilliseconds(timeout, "timeout");
  return { chords: chordsOf(keys), timeout };
}

function readingAsStep(input: KeyInput, sequence: Sequence, options: ShortcutOptions | undefined): number {
  const chord = sequence.chords[input.earlier.length];
  if (!chord || input.isComposing || (input.repeat && options?.repeat === false)) return NO_MATCH;
  if (input.typing && !(options?.whileTyping ?? isCommand(sequence.chords[0] as Chord))) return NO_MATCH;
  if (!beginsWith(sequence, input.earlier, input.apple)) return NO_MATCH;
  return readingOf(input, chord);
}
