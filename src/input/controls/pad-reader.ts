import { Axis } from "./axis.js";
import {
  type ActiveInput,
  type AxisPair,
  MAX_PAD_AXES,
  MAX_PAD_BUTTONS,
  padAxis,
  padButton,
  padStick,
} from "./inputs.js";

/** How far a stick or an axis is pushed when it counts as pressed, and how far back it must go to be released. */
const PRESS_AT = 0.5;
const RELEASE_AT = 0.4;
/** The dead zone of a trigger that the browser does not call pressed. */
const TRIGGER_DEAD_ZONE = 0.02;

/** The standard mapping has two sticks. */
const STANDARD_AXES = 4;

/** Turns the buttons and axes of one gamepad into the inputs that are not at rest. */
export class PadReader {
  readonly #axes: Axis[] = [];
  /** The inputs of the last reading, by name. */
  #before = new Map<string, ActiveInput>();

  constructor(
    readonly id: string,
    readonly deadZone: number,
  ) {}

  /** `boundSticks` are the pairs of axes that some control is bound to. */
  read({ buttons, axes, mapping }: Gamepad, boundSticks: readonly AxisPair[]): ActiveInput[] {
    const isMapped = mapping !== "";
    for (const [index, value] of axes.slice(0, MAX_PAD_AXES).entries()) {
      this.#axes[index] ??= new Axis(value, isMapped && index < STANDARD_AXES);
      this.#axes[index].update(value);
    }
    const inputs = [
      ...buttons.slice(0, MAX_PAD_BUTTONS).flatMap((button, index) => this.#button(button, padButton(index))),
      ...this.#axes.flatMap(({ hatButtons }) => hatButtons.map((name) => ({ name, x: 1, y: 0 }))),
      ...[...this.#stickInUse(isMapped), ...boundSticks].flatMap((pair) => this.#stick(pair)),
      ...this.#axes.flatMap((axis, index) => this.#halfAxis(axis, index)),
    ];
    this.#before = new Map(inputs.map((input) => [input.name, input]));
    return [...this.#before.values()];
  }

  #button({ pressed, value }: GamepadButton, name: string): ActiveInput[] {
    if (pressed) return [{ name, x: value || 1, y: 0 }];
    return this.#isPast(TRIGGER_DEAD_ZONE, value, name) ? [{ name, x: value, y: 0, isPressed: false }] : [];
  }

  /** The dead zone is a circle, so it favours no direction. */
  #stick(pair: AxisPair): ActiveInput[] {
    const [x = 0, y = 0] = pair.map((index) => (this.#axes[index]?.isCentred ? this.#axes[index].push : 0));
    const mayBeReleased = pair.some((index) => this.#axes[index]?.mayBeReleased);
    return this.#analogue(padStick(pair), x, y).map((input) => ({ ...input, mayBeReleased }));
  }

  #halfAxis({ push, isStandardStick: isPartOfStick, mayBeReleased }: Axis, index: number): ActiveInput[] {
    const inputs = this.#analogue(padAxis(index, push), Math.abs(push), 0);
    return inputs.map((input) => ({ ...input, isPartOfStick, mayBeReleased }));
  }

  /** Rescales the range outside the dead zone to run from 0 to 1. */
  #analogue(name: string, x: number, y: number): ActiveInput[] {
    const { deadZone } = this;
    const length = Math.hypot(x, y);
    if (!this.#isPast(deadZone, length, name)) return [];
    const stretched = (Math.min(1, length) - deadZone) / (1 - deadZone);
    const isPressed = stretched >= (this.#before.get(name)?.isPressed ? RELEASE_AT : PRESS_AT);
    return [{ name, x: (x * stretched) / length, y: (y * stretched) / length, isPressed }];
  }

  /** An idle input must go a little past its dead zone to become active, so that jitter at the edge sends no events. */
  #isPast(deadZone: number, length: number, name: string): boolean {
    const margin = this.#before.has(name) ? 0 : Math.min(deadZone, 1 - deadZone) / 4;
    return length > deadZone + margin;
  }

  /**
   * The stick that the player is pushing, which `rebind` may be waiting for. On a gamepad with no mapping, nothing says
   * which axes form a stick. If two axes are pushed, they are taken as the stick. Otherwise the centred axes are paired
   * in order.
   */
  #stickInUse(isMapped: boolean): AxisPair[] {
    const centred = [...this.#axes.keys()].filter(
      (index) => this.#axes[index]?.isCentred && !this.#axes[index].mayBeReleased,
    );
    const pushOf = (index: number): number => Math.abs(this.#axes[index]?.push ?? 0);
    const pushed = centred.filter((index) => pushOf(index) > this.deadZone).sort((a, b) => pushOf(b) - pushOf(a));
    const [first, second] = pushed;
    if (first === undefined) return [];
    const place = centred.indexOf(first);
    const neighbour = centred[place % 2 === 0 ? place + 1 : place - 1];
    const other = (isMapped ? undefined : second) ?? neighbour ?? first + 1;
    return [[Math.min(first, other), Math.max(first, other)]];
  }
}
