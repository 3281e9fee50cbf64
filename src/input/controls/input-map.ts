import { describe } from "../../core/describe.js";
import { MistakeError, mistake } from "../../core/errors.js";
import { EXACT } from "../keys/layout.js";
import { type Binding, type Direction, hasDirections, inputsOf, readBindings } from "./bindings.js";
import { type ActiveInput, type AxisPair, axesOfStick, isInput, isOnPad, isStick } from "./inputs.js";
import { readSaved, readSavedBindings, writeSaved } from "./saved-bindings.js";

/** What to do if another control has the input: change nothing, swap the two bindings, or bind it to both. */
export type OnClash = "refuse" | "swap" | "share";

/** The result of `rebind`. */
export interface Rebound<Name extends string = string> {
  /** What the player pressed, such as "KeyE" or "Pad:West". */
  readonly input: string;
  /** The controls that already had the input. This includes the rebound control if another of its directions had it. */
  readonly clashes: Name[];
  /** False if the input was refused because of a clash. */
  readonly isBound: boolean;
}

/** Which inputs each control is bound to: the defaults, and the player's changes over them. */
export class InputMap {
  readonly #defaults = new Map<string, readonly Binding[]>();
  readonly #changes = new Map<string, readonly Binding[]>();
  /** The saved bindings of controls that the game no longer has. They are saved again unchanged, so nothing is lost. */
  readonly #retired = new Map<string, unknown>();

  constructor(defaults: unknown, saved: unknown) {
    if (typeof defaults !== "object" || !defaults || Array.isArray(defaults))
      mistake("bindings", 'an object such as { jump: ["Space"] }', defaults);
    for (const [name, given] of Object.entries(defaults)) {
      const refuse = (why: string): never => {
        throw new MistakeError(`The control ${describe(name)} ${why}`);
      };
      this.#defaults.set(name, readBindings(given, refuse));
    }
    for (const [name, entry] of readSaved(saved)) {
      if (this.#defaults.has(name)) this.#restore(name, readSavedBindings(name, entry));
      else this.#retired.set(name, entry);
    }
  }

  get names(): string[] {
    return [...this.#defaults.keys()];
  }

  /** The axes of each stick that a control is bound to. */
  get sticks(): AxisPair[] {
    const inputs = this.names.flatMap((name) => this.bindingsOf(name)).flatMap(inputsOf);
    return inputs.map(axesOfStick).filter((axes) => axes !== undefined);
  }

  check(name: unknown): void {
    if (!this.#defaults.has(name as string)) mistake("name", `one of the controls (${this.names.join(", ")})`, name);
  }

  isDirected(name: string): boolean {
    return hasDirections(this.#defaults.get(name) ?? []);
  }

  bindingsOf(name: string): readonly Binding[] {
    return this.#changes.get(name) ?? this.#defaults.get(name) ?? [];
  }

  /** The controls that an input is bound to. */
  usersOf(input: Pick<ActiveInput, "name" | "stroke">): string[] {
    return this.names.filter((name) => uses(this.bindingsOf(name), input));
  }

  /**
   * If a binding matches the key exactly, returns a copy of the input that no longer matches by physical position too.
   * The result is used for as long as the key is held.
   */
  closest(input: ActiveInput): ActiveInput {
    if (!input.stroke) return input;
    const exact = { ...input, stroke: { ...input.stroke, leeway: EXACT } };
    return this.usersOf(exact).length > 0 ? exact : input;
  }

  /**
   * Replaces the control's first binding of the same kind with `input`, or adds `input` if there is no such binding.
   */
  rebind(name: string, direction: Direction | undefined, input: ActiveInput, onClash: OnClash): Rebound {
    const own = this.bindingsOf(name);
    const ofDirection = (binding: Binding | undefined): string | undefined =>
      typeof binding === "object" ? direction && binding[direction] : direction ? undefined : binding;
    const isThere = own.map(ofDirection).some((each) => each !== undefined && isInput(input, each));
    if (isThere) return { input: input.name, clashes: [], isBound: true };

    const clashes = this.usersOf(input);
    if (clashes.length > 0 && onClash === "refuse") return { input: input.name, clashes, isBound: false };
    const found = own.findIndex((binding) => isOfKind(binding, input.name, direction));
    const index = found < 0 ? own.length : found;
    const replaced = ofDirection(own[index]);
    if (onClash === "swap") {
      for (const other of clashes) this.#changes.set(other, exchange(this.bindingsOf(other), input, replaced));
    }
    const bindings = [...this.bindingsOf(name)];
    bindings[index] = direction ? { ...(bindings[index] as object), [direction]: input.name } : input.name;
    this.#changes.set(name, bindings);
    return { input: input.name, clashes, isBound: true };
  }

  reset(): void {
    this.#changes.clear();
    this.#retired.clear();
  }

  save(): string {
    return writeSaved([...this.#changes, ...this.#retired]);
  }

  /** Saved bindings are ignored if the control has since changed from a button to directions, or the other way. */
  #restore(name: string, bindings: readonly Binding[]): void {
    if (bindings.length === 0 || hasDirections(bindings) === this.isDirected(name)) this.#changes.set(name, bindings);
  }
}

const uses = (bindings: readonly Binding[], input: Pick<ActiveInput, "name" | "stroke">): boolean =>
  bindings.flatMap(inputsOf).some((name) => isInput(input, name));

/** There are three kinds of input: sticks, gamepad buttons, and the keyboard together with the mouse. */
function isOfKind(binding: Binding, input: string, direction: Direction | undefined): boolean {
  if (typeof binding === "string" && (direction || isStick(binding) !== isStick(input))) return false;
  if (typeof binding === "object" && !direction) return false;
  return inputsOf(binding).every((name) => isOnPad(name) === isOnPad(input));
}

/** A copy of `bindings` with `input` replaced by `other`, or removed if `other` is undefined. */
function exchange(bindings: readonly Binding[], input: ActiveInput, other: string | undefined): Binding[] {
  const exchanged = (name: string): string[] => {
    if (!isInput(input, name)) return [name];
    return other === undefined ? [] : [other];
  };
  return bindings.flatMap<Binding>((binding) => {
    if (typeof binding === "string") return exchanged(binding);
    const entries = Object.entries(binding).flatMap(([way, name]) => exchanged(name).map((each) => [way, each]));
    return Object.fromEntries(entries);
  });
}
