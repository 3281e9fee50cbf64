// A sequence is judged from its last `KeyDown` alone, which lists the steps before it. So a replay needs neither a router
// nor the recorded pace. The router lists them only while a condition waits for more, and keeps no other keys.

import { type EarlierKey, KeyDown, type KeyInput } from "../events/key.js";
import { type Chord, NO_MATCH, readingOf } from "./chord.js";
import { FLAGS } from "./names.js";

export interface Sequence {
  readonly chords: readonly Chord[];
  readonly timeout: number;
}

/** By key event, the sequences that it has begun or continued. */
const waiting = /* @__PURE__ */ new WeakMap<KeyInput, Set<Sequence>>();

export function awaitNextStep(event: KeyInput, sequence: Sequence): void {
  waiting.set(event, (waiting.get(event) ?? new Set<Sequence>()).add(sequence));
}

export const awaitsNextStep = (event: KeyInput): boolean => waiting.has(event);

/** Whether `earlier` are the first steps of a sequence, each followed in time. */
export function beginsWith({ chords, timeout }: Sequence, earlier: readonly EarlierKey[], apple: boolean): boolean {
  return earlier.every((step, index) => {
    const stroke = new KeyDown({ ...step, apple });
    const chord = chords[index];
    return !!chord && (step.pause ?? 0) <= timeout && readingOf(stroke, chord) <= stroke.leeway;
  });
}

interface Pressed {
  readonly down: KeyDown;
  readonly time: number;
}

/** The key presses of one keyboard that a sequence may go on from. */
export class RecentKeys {
  #lastKey: Pressed | undefined;
  /** A modifier that goes down for the next step does not break a sequence. */
  #modifierSince: Pressed | undefined;

  /** The steps that a new press continues. It is the longest run, so that "a a a b" ends the sequence "a a b". */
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
