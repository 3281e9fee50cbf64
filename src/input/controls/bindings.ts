import { describe } from "../../core/describe.js";
import { type ActiveInput, countsAsPress, INPUT_ADVICE, inputNamed, isInput, isStick, type Vector } from "./inputs.js";

export type Direction = "up" | "down" | "left" | "right";
export const DIRECTIONS: readonly Direction[] = ["up", "down", "left", "right"];

/** An input such as "Space", "Mouse:Left", "Pad:South" or "Pad:LeftStick", or an input for each direction. */
export type Binding = string | { readonly [Way in Direction]?: string };

export const REST: Vector = Object.freeze({ x: 0, y: 0 });

/** Whether the bindings belong to a control with directions, such as "move". Otherwise the control is a button. */
export const hasDirections = (bindings: readonly Binding[]): boolean => bindings.some(isDirected);
const isDirected = (binding: Binding): boolean => typeof binding !== "string" || isStick(binding);

export const inputsOf = (binding: Binding): string[] =>
  typeof binding === "string" ? [binding] : Object.values(binding);

/** Checks one control's bindings, and returns a copy. `refuse` gets the end of a sentence that says what is wrong. */
export function readBindings(given: unknown, refuse: (why: string) => never): Binding[] {
  if (!Array.isArray(given)) refuse(`must be an array such as ["Space"], but it is ${describe(given)}.`);
  const readInput = (text: unknown): string =>
    inputNamed(text) ?? refuse(`has the unknown input ${describe(text)}. ${INPUT_ADVICE}`);
  const readDirection = ([direction, text]: [string, unknown]): [string, string] => {
    if (!DIRECTIONS.includes(direction as Direction))
      refuse(`has the unknown direction ${describe(direction)}. Use up, down, left and right.`);
    const input = readInput(text);
    if (isStick(input)) refuse(`has ${input} for one direction. Give a stick as a binding of its own.`);
    return [direction, input];
  };
  const readBinding = (binding: unknown): Binding => {
    if (typeof binding !== "object" || !binding || Array.isArray(binding)) return readInput(binding);
    const directions = Object.entries(binding).filter(([, text]) => text !== undefined);
    return Object.fromEntries(directions.map(readDirection));
  };
  const bindings = Array.from(given, readBinding);
  if (hasDirections(bindings) && !bindings.every(isDirected))
    refuse("mixes buttons with directions or sticks. Make two controls of them.");
  return bindings;
}

/** A control's value. If several inputs push in one direction, only the strongest counts. */
export function controlValue(bindings: readonly Binding[], active: readonly ActiveInput[]): Vector {
  const find = (name: string | undefined): Vector => (name && active.find((each) => isInput(each, name))) || REST;
  const isPressed = (name: Binding): boolean =>
    active.some((each) => countsAsPress(each) && isInput(each, name as string));
  if (!hasDirections(bindings)) return bindings.some(isPressed) ? { x: 1, y: 0 } : REST;

  const pushes = bindings.map((binding): Record<Direction, number> => {
    if (typeof binding !== "string") {
      const { up, down, left, right } = binding;
      return { up: find(up).x, down: find(down).x, left: find(left).x, right: find(right).x };
    }
    const { x, y } = find(binding);
    return { up: -y, down: y, left: -x, right: x };
  });
  const furthest = (direction: Direction): number => Math.max(0, ...pushes.map((push) => push[direction]));
  const [x, y] = [furthest("right") - furthest("left"), furthest("down") - furthest("up")];
  const excess = Math.max(1, Math.hypot(x, y));
  return { x: x / excess, y: y / excess };
}
