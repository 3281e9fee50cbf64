import { checkOptions } from "../../core/warnings.js";
import { checkMilliseconds } from "../../support/time.js";
import { KeyInput } from "../events/key.js";
import { type Chord, chordsOf, isCommand, NO_MATCH, readingOf, refuseShortcut } from "./chord.js";
import { keyFields } from "./native-key.js";
import { awaitNextStep, beginsWith, type Sequence } from "./sequences.js";
import { LEEWAY_NEEDED } from "./shortcut-mark.js";

export interface ShortcutOptions {
  /** Whether the shortcut works while the user is typing. By default it does if it begins with Mod, Control or Meta. */
  whileTyping?: boolean;
  /** Set it to false to ignore the repeats of a held key. */
  repeat?: boolean;
  /** The most milliseconds between two steps of a sequence. The default is 1,000. */
  timeout?: number;
}

const OPTIONS: readonly string[] = ["whileTyping", "repeat", "timeout"];

/**
 * A condition that passes if the key event matches `keys`. Name a key by its character, as in "Mod+Shift+K", or by its
 * physical code, as in "Alt+KeyW", in any letter case. Spaces separate the steps of a sequence, as in "g i". "Mod" is
 * Meta on Apple devices and Control elsewhere. No shortcut passes while an IME is composing text.
 */
export function shortcut(event: KeyInput | KeyboardEvent, keys: string, options?: ShortcutOptions): boolean {
  if (typeof options === "object" && options) checkOptions(options, "shortcut()", OPTIONS);
  const sequence = sequenceOf(keys, options);
  const input = event instanceof KeyInput ? event : keyFields(event);
  if (input !== event && sequence.chords.length > 1)
    refuseShortcut(
      keys,
      "is a sequence, which a native event cannot end. Register it for the KeyDown of routeKeyboard.",
    );
  if (readingAsStep(input, sequence, options) > input.leeway) return false;
  if (input.earlier.length === sequence.chords.length - 1) return true;
  awaitNextStep(input, sequence);
  return false;
}
Object.defineProperty(shortcut, LEEWAY_NEEDED, { value: leewayNeeded });

/**
 * The leeway that a key event needs to match the next step of a shortcut. A step that names a code gives `NO_MATCH`,
 * because it matches at any leeway and must not shut out other shortcuts.
 */
function leewayNeeded(input: KeyInput, keys: string, options: ShortcutOptions | undefined): number {
  let sequence: Sequence;
  try {
    sequence = sequenceOf(keys, options);
  } catch {
    // The condition will throw the same error during the delivery, and the bus reports it then.
    return NO_MATCH;
  }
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
