// The names of the single inputs that a control can be bound to.

import type { Stroke } from "../keys/layout.js";
import { isKey, keyNamed } from "../keys/names.js";

export interface Vector {
  readonly x: number;
  readonly y: number;
}

/** An input that is pressed or pushed. For a button, `x` is how far it is pressed. */
export interface ActiveInput extends Vector {
  /** The input's name in a binding. */
  readonly name: string;
  /** Only a key has this. A binding can name a key by its character or by its code, so `name` is not enough. */
  readonly stroke?: Stroke;
  /** False for a stick, an axis or a trigger that has left its rest, but is not pushed far enough to count as a press. */
  readonly isPressed?: boolean;
  /** One direction of a standard pad's stick. `rebind` takes such a stick only as a whole. */
  readonly isPartOfStick?: boolean;
  /** The input may come from a pedal that has been let go, so `rebind` does not take it. */
  readonly mayBeReleased?: boolean;
}

/** Indexed by a native event's `button`. */
export const MOUSE_BUTTONS: readonly string[] = ["Left", "Middle", "Right", "Back", "Forward"].map(
  (name) => `Mouse:${name}`,
);

/** In the order of the Gamepad API's standard mapping. */
const PAD_BUTTONS: readonly string[] = [
  ...["South", "East", "West", "North", "LeftBumper", "RightBumper", "LeftTrigger", "RightTrigger"],
  ...["Select", "Start", "LeftStickPress", "RightStickPress", "Up", "Down", "Left", "Right", "Home"],
].map((name) => `Pad:${name}`);

/** The left stick has the axes 0 and 1, and the right stick has 2 and 3. */
const STICKS: readonly string[] = ["Pad:LeftStick", "Pad:RightStick"];

export const MAX_PAD_BUTTONS = 64;
export const MAX_PAD_AXES = 32;

export const padButton = (index: number): string => PAD_BUTTONS[index] ?? `Pad:Button${index}`;

/** One direction of an axis, such as "Pad:Axis5+". */
export const padAxis = (index: number, sign: number): string => `Pad:Axis${index}${sign < 0 ? "-" : "+"}`;

/** The numbers of a stick's horizontal axis and its vertical one. */
export type AxisPair = readonly [number, number];

export const padStick = ([x, y]: AxisPair): string => (y === x + 1 && STICKS[x / 2]) || `Pad:Axes${x},${y}`;

/** The axes of a stick such as "Pad:LeftStick" or "Pad:Axes3,4". It is undefined for any other input. */
export function axesOfStick(name: string): AxisPair | undefined {
  const standard = STICKS.indexOf(name);
  if (standard >= 0) return [2 * standard, 2 * standard + 1];
  const [, x = Number.NaN, y = Number.NaN] = /^Pad:Axes(\d+),(\d+)$/i.exec(name)?.map(Number) ?? [];
  return x !== y && Math.max(x, y) < MAX_PAD_AXES ? [x, y] : undefined;
}

const DEVICE_INPUTS: readonly string[] = [
  ...MOUSE_BUTTONS,
  ...STICKS,
  ...Array.from({ length: MAX_PAD_BUTTONS }, (_, index) => padButton(index)),
  ...Array.from({ length: MAX_PAD_AXES }, (_, index) => [padAxis(index, -1), padAxis(index, 1)]).flat(),
];

export const INPUT_ADVICE =
  'Give one key such as "KeyW" or "Space", or one of "Mouse:Left", "Pad:South", "Pad:LeftStick", "Pad:Axis5+" and the like.';

/** The standard spelling of an input's name, or undefined if there is no such input. */
export function inputNamed(text: unknown): string | undefined {
  if (typeof text !== "string") return undefined;
  const axes = axesOfStick(text);
  if (axes) return padStick(axes);
  return keyNamed(text) ? text : DEVICE_INPUTS.find((name) => name.toLowerCase() === text.toLowerCase());
}

/**
 * The name under which to bind a pressed key. The code is preferred, because it is the same in every layout. If a
 * binding to the code would not match this key, its `key` is used.
 */
export function nameOfKey(stroke: Stroke): string | undefined {
  return [stroke.code, stroke.key].find((name) => isInput({ name: "", stroke }, name));
}

export function isInput(active: Pick<ActiveInput, "name" | "stroke">, name: string): boolean {
  if (!active.stroke) return active.name === name;
  const key = keyNamed(name);
  return key !== undefined && isKey(active.stroke, key);
}

export const isStick = (name: string): boolean => axesOfStick(name) !== undefined;
/** Whether an input is pushed far enough to count as a press. A key or a mouse button always is. */
export const countsAsPress = ({ isPressed }: ActiveInput): boolean => isPressed !== false;
export const isOnPad = (name: string): boolean => name.startsWith("Pad:");
