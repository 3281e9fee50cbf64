import { describe } from "../../core/describe.js";
import { MistakeError, mistake } from "../../core/errors.js";
import { EXACT } from "../keys/layout.js";
import { type Binding, type Direction, hasDirections, inputsOf, readBindings } from "./bindings.js";
import { type Active, isInput, isOnPad, isStick } from "./inputs.js";
import { type Changes, readSaved, writeSaved } from "./saved-bindings.js";

/** What to do with an input that is in use: change nothing, trade with its user, or let both have it. */
export type OnClash = "refuse" | "swap" | "share";

/** How a rebinding went. */
export interface Rebound<Name extends string = string> {
  /** What the player pressed, such as "KeyE" or "Pad:West". */
  readonly input: string;
  /** The controls that had it already. The rebound one is among them if another of its directions had it. */
  readonly clashes: Name[];
  /** False if it was refused for a clash. */
  readonly isBound: boolean;
}

/** Which inputs each control is bound to: the defaults, and the player's changes over them. */
export class InputMap {
  readonly #defaults = new Map<string, readonly Binding[]>();
  /** Changes to controls that the game no longer has are kept too, so that saving loses nothing. */
  readonly #changes: Changes;

  constructor(defaults: unknown, saved: unknown) {
    if (typeof defaults !== "object" || !defaults || Array.isArray(defaults))
      mistake("bindings", 'an object such as { jump: ["Space"] }', defaults);
    for (const [name, given] of Object.entries(defaults)) {
      const refuse = (why: string): never => {
        throw new MistakeError(`The control ${describe(name)} ${why}`);
      };
      this.#defaults.set(name, readBindings(given, refuse));
    }
    this.#changes = readSaved(saved);
    for (const [name, bindings] of this.#changes) {
      const isOutdated =
        this.#defaults.has(name) && bindings.length > 0 && hasDirections(bindings) !== this.isDirected(name);
      if (isOutdated) this.#changes.delete(name);
    }
  }

  get names(): string[] {
    return [...this.#defaults.keys()];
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
  usersOf(input: Pick<Active, "name" | "stroke">): string[] {
    return this.names.filter((name) => uses(this.bindingsOf(name), input));
  }

  /** The input as it counts. A key that is bound by what it types is not read by its place too. */
  closest(input: Active): Active {
    if (!input.stroke) return input;
    const exact = { ...input, stroke: { ...input.stroke, leeway: EXACT } };
    return this.usersOf(exact).length > 0 ? exact : input;
  }

  /** Puts `input` in the place of the control's first binding of the same kind, or adds it if there is none. */
  rebind(name: string, direction: Direction | undefined, input: Active, onClash: OnClash): Rebound {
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
  }

  save(): string {
    return writeSaved(this.#changes);
  }
}

const uses = (bindings: readonly Binding[], input: Pick<Active, "name" | "stroke">): boolean =>
  bindings.flatMap(inputsOf).some((name) => isInput(input, name));

/** The kinds are sticks, a pad's buttons, and keys with mouse buttons. */
function isOfKind(binding: Binding, input: string, direction: Direction | undefined): boolean {
  if (typeof binding === "string" && (direction || isStick(binding) !== isStick(input))) return false;
  if (typeof binding === "object" && !direction) return false;
  return inputsOf(binding).every((name) => isOnPad(name) === isOnPad(input));
}

/** The bindings with `other` wherever they had `input`, or with nothing there. */
function exchange(bindings: readonly Binding[], input: Active, other: string | undefined): Binding[] {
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
