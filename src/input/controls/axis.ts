/** Two values of an axis that differ by no more than this count as the same position. */
const NEAR = 0.15;
/** How many milliseconds an axis must hold still before its position counts as the rest position. */
const SETTLING_TIME = 500;
/** An axis has stopped in the middle, and is not passing through, once it stays within `STILL` for `PAUSE` milliseconds. */
const STILL = 0.05;
const PAUSE = 200;
/** A value above this is a hat switch at rest. No other axis leaves the range from -1 to 1. */
const HAT_AT_REST = 1.1;
/** A hat switch's eight positions run clockwise from up, at even steps from -1 to 1. */
const HAT_POSITIONS: readonly string[] = [
  "Up",
  "Up Right",
  "Right",
  "Down Right",
  "Down",
  "Down Left",
  "Left",
  "Up Left",
];

/**
 * One axis of a gamepad. A stick's axis rests at 0. On a gamepad that the browser has no mapping for, an axis may also
 * be a trigger, a pedal or a throttle, which rests elsewhere. The browser does not say which it is, so the first value
 * that is seen counts as the rest position.
 */
export class Axis {
  #value: number;
  #rest: number;
  #isHat = false;
  #isRestKnown: boolean;
  /** The position that the axis has held since it last moved, and the time of that move. */
  #stay: { readonly value: number; readonly since: number } | undefined;
  /** The side to which the axis was first pushed half way: -1 or 1. It is 0 before that. */
  #firstSide = 0;
  /** Whether the axis is known to come back to its rest position after a push. */
  #comesBack: boolean;
  /** The position near which the axis has stayed, to within `STILL`, and the time at which it got there. */
  #pause: { readonly value: number; readonly since: number } | undefined;

  constructor(
    firstValue: number,
    readonly isStandardStick: boolean,
  ) {
    this.#value = firstValue;
    this.#rest = isStandardStick || !(Math.abs(firstValue) > NEAR) ? 0 : firstValue;
    this.#isRestKnown = this.#rest === 0;
    this.#comesBack = isStandardStick || this.#rest !== 0;
  }

  /** Whether the axis rests near the middle of its range, and so can be one of a stick's two axes. */
  get isCentred(): boolean {
    return Math.abs(this.#rest) < 0.5 && !this.#isHat;
  }

  /** How far the axis is from its rest position: -1 or 1 at the ends of its range. */
  get push(): number {
    if (this.#isHat) return 0;
    const offset = this.#value - this.#rest;
    return offset / Math.max(NEAR, 1 - Math.sign(offset) * this.#rest);
  }

  /**
   * Whether the axis may be a pedal that has been let go. Chromium reports an axis as 0 until it has once been near 0.
   * So a pedal seems to rest in the middle, and its release looks like a push to the other side.
   */
  get mayBeReleased(): boolean {
    return !this.#comesBack && this.push * this.#firstSide < 0;
  }

  /** The buttons of the d-pad that are down, if this axis is a hat switch. */
  get hatButtons(): string[] {
    const position = this.#isHat && this.#value !== 0 ? HAT_POSITIONS[Math.round((this.#value + 1) * 3.5)] : undefined;
    return position?.split(" ").map((direction) => `Pad:${direction}`) ?? [];
  }

  update(value: number): void {
    this.#value = value;
    this.#isHat ||= !this.isStandardStick && value > HAT_AT_REST;
    if (!this.#isRestKnown) this.#learnRest(value);
    if (!this.#comesBack) this.#watchReturn(value);
  }

  /** After a push, a stick or a wheel stops in the middle. A pedal only passes through. */
  #watchReturn(value: number): void {
    if (Math.abs(value) >= 0.5) this.#firstSide ||= Math.sign(value);
    const now = performance.now();
    if (!this.#pause || Math.abs(value - this.#pause.value) > STILL) this.#pause = { value, since: now };
    this.#comesBack = this.#firstSide !== 0 && Math.abs(value) <= NEAR && now - this.#pause.since >= PAUSE;
  }

  /**
   * A browser reports a gamepad only once it is used, so an axis that was first seen off centre may be a stick that was
   * being held. The position where the axis settles after a move decides: a stick settles at 0, and a pedal where it
   * began.
   */
  #learnRest(value: number): void {
    const now = performance.now();
    if (Math.abs(value - (this.#stay?.value ?? this.#rest)) > NEAR) this.#stay = { value, since: now };
    if (!this.#stay || now - this.#stay.since < SETTLING_TIME) return;
    if (Math.abs(value) <= NEAR) this.#rest = 0;
    this.#isRestKnown = Math.abs(value - this.#rest) <= NEAR;
  }
}
