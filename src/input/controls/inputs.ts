// The names of the single inputs that a control can be bound to.

import type { Stroke } from "../keys/layout.js";
import { isKey, keyNamed } from "../keys/names.js";

export interface Vector {
  readonly x: number;
  readonly y: number;
}

/** An input that is not at rest. A button has how far it is pressed as `x`. */
export interface Active extends Vector {
  /** What it is called in a binding. */
  readonly name: string;
  /** A key has several names. */
  readonly stroke?: Stroke;
}

/** By `button`. */
export const MOUSE_BUTTONS: readonly string[] = ["Left", "Middle", "Right", "Back", "Forward"].map(
  (name) => `Mouse:${name}`,
);

/** In the order of the Gamepad API's standard mapping. */
const PAD_BUTTONS: readonly string[] = [
  ...["South", "East", "West", "North", "LeftBumper", "RightBumper", "LeftTrigger", "RightTrigger"],
  ...["Select", "Start", "LeftStickPress", "RightStickPress", "Up", "Down", "Left", "Right", "Home"],
].map((name) => `Pad:${name}`);

/** Each has two axes, in this order. */
export const STICKS: readonly string[] = ["Pad:LeftStick", "Pad:RightStick"];

export const MAX_PAD_BUTTONS = 64;

export const padButton = (index: number): string => PAD_BUTTONS[index] ?? `Pad:Button${index}`;

const DEVICE_INPUTS: readonly string[] = [
  ...MOUSE_BUTTONS,
  ...STICKS,
  ...Array.from({ length: MAX_PAD_BUTTONS }, (_, index) => padButton(index)),
];

export const INPUT_ADVICE =
  'Give one key such as "KeyW" or "Space", or one of "Mouse:Left", "Pad:South", "Pad:LeftStick" and the like.';

/** The name of an input as it is kept, or undefined if there is no such input. */
export function inputNamed(text: unknown): string | undefined {
  if (typeof text !== "string") return undefined;
  return keyNamed(text) ? text : DEVICE_INPUTS.find((name) => name.toLowerCase() === text.toLowerCase());
}

/** The name to bind a pressed key by: its code, which is the same in every layout, unless that would not find it. */
export function nameOfKey(stroke: Stroke): string | undefined {
  return [stroke.code, stroke.key].find((name) => isInput({ name: "", stroke }, name));
}

export function isInput(active: Pick<Active, "name" | "stroke">, name: string): boolean {
  if (!active.stroke) return active.name === name;
  const key = keyNamed(name);
  return key !== undefined && isKey(active.stroke, key);
}

export const isStick = (name: string): boolean => STICKS.includes(name);
/** Whether it is a button, or a stick that is pushed further than one could drift. */
export const isFirm = ({ name, x, y }: Active): boolean => !isStick(name) || Math.hypot(x, y) >= 0.5;
export const isOnPad = (name: string): boolean => name.startsWith("Pad:");
