// Key sequences such as "g i". The last `KeyDown` lists the earlier steps in `earlier`, so `shortcut` needs no state,
// and a replay needs neither a router nor the recorded timing. The router fills in `earlier` only while a shortcut is
// waiting for its next step, so other keystrokes are not kept.

import { type EarlierKey, KeyDown, type KeyInput } from "../events/key.js";
import { type Chord, NO_MATCH, readingOf } from "./chord.js";
import { FLAGS } from "./names.js";

export interface Sequence {
  readonly chords: readonly Chord[];
  readonly timeout: number;
}

/** For each key event, the sequences that it has begun or continued. */
const waiting = /* @__PURE__ */ new WeakMap<KeyInput, Set<Sequence>>();

export function awaitNextStep(event: KeyInput, sequence: Sequence): void {
  waiting.set(event, (waiting.get(event) ?? new Set<Sequence>()).add(sequence));
}

export const awaitsNextStep = (event: KeyInput): boolean => waiting.has(event);

/** Whether `earlier` matches the first steps of a sequence, with no pause longer than its timeout. */
export function beginsWith({ chords, timeout }: Sequence, earlier: readonly EarlierKey[], apple: boolean): boolean {
  return earlier.every((step, index) => {
    const stroke = new KeyDown({ ...step, apple });
    const chord = chords[index];
    return !!chord && (step.pause ?? 0) <= timeout && readingOf(stroke, chord) <= stroke.leeway;
  });
}

interface KeyPress {
  readonly down: KeyDown;
  readonly time: number;
}

/** The last key presses of one keyboard, which the next press may continue as a sequence. */
export class RecentKeys {
  #lastKey: KeyPress | undefined;
  /** A modifier that was pressed after `#lastKey`. It is kept apart, so that pressing it does not break a sequence. */
  #modifierSince: KeyPress | undefined;

  /** The earlier steps that a new press continues. The longest match wins, so typing "a a a b" completes "a a b". */
  stepsBefore(next: KeyInput, now: number): readonly EarlierKey[] | undefined {
    for (const { down, time } of [this.#lastKey, this.#modifierSince].filter((each) => each !== undefined)) {
      const sequences = [...(waiting.get(down) ?? [])];
      const steps = [...down.earlier, asStep(down, now - time)];
      for (; steps.length > 0; steps.shift()) {
        if (sequences.some((sequence) => continues(sequence, steps, next))) return steps;
      }
    }
    return undefined;
  }

  add(down: KeyDown, time: number): void {
    const isModifier = FLAGS.has(down.key) || down.key === "AltGraph";
    if (!isModifier) this.#lastKey = { down, time };
    this.#modifierSince = isModifier ? { down, time } : undefined;
  }

  clear(): void {
    this.#lastKey = this.#modifierSince = undefined;
  }
}

function continues(sequence: Sequence, steps: readonly EarlierKey[], next: KeyInput): boolean {
  const chord = sequence.chords[steps.length];
  return !!chord && readingOf(next, chord) !== NO_MATCH && beginsWith(sequence, steps, next.apple);
}

function asStep({ key, code, altKey, ctrlKey, metaKey, shiftKey, leeway }: KeyDown, pause: number): EarlierKey {
  return { key, code, altKey, ctrlKey, metaKey, shiftKey, leeway, pause: Math.round(pause) };
}
