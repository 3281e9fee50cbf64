import { type Active, isFirm, isStick, MAX_PAD_BUTTONS, padButton, STICKS } from "./inputs.js";

const namesOf = (inputs: readonly Active[]): Set<string> => new Set(inputs.map(({ name }) => name));

/** Follows the pad with that index, or else every pad. */
export class Pads {
  /** What counted at the last poll. The furthest come first. */
  active: Active[] = [];
  /** The inputs that are left out until they have been let go. */
  #stale = new Set<string>();
  #hasFocus = true;

  constructor(
    readonly index: number | undefined,
    readonly deadZone: number,
  ) {}

  poll(accepts: (input: Active) => boolean): void {
    const all = this.#hasFocus ? this.#read() : [];
    const isLeftOut = (input: Active): boolean => (this.#stale.has(input.name) && isFirm(input)) || !accepts(input);
    this.#stale = namesOf(all.filter(isLeftOut));
    this.active = all.filter(({ name }) => !this.#stale.has(name));
  }

  forgetHeld(): void {
    this.active = [];
    this.#stale = namesOf(this.#read());
  }

  /** Without the focus, a poll finds nothing. */
  setFocus(hasFocus: boolean): void {
    this.#hasFocus = hasFocus;
    // A button that is still held must not be pressed a second time. A stick may just go on.
    if (hasFocus) this.#stale = namesOf(this.#read().filter(({ name }) => !isStick(name)));
  }

  #read(): Active[] {
    return connectedPads()
      .filter((pad) => this.index === undefined || pad.index === this.index)
      .flatMap((pad) => [...buttonsOf(pad), ...sticksOf(pad, this.deadZone)])
      .sort((a, b) => Math.hypot(b.x, b.y) - Math.hypot(a.x, a.y));
  }
}

function connectedPads(): Gamepad[] {
  try {
    return [...navigator.getGamepads()].filter((pad): pad is Gamepad => !!pad && pad.connected !== false);
  } catch {
    // There are none in Node, on an insecure page, or in a frame whose permissions policy forbids them.
    return [];
  }
}

function buttonsOf({ buttons }: Gamepad): Active[] {
  return buttons
    .slice(0, MAX_PAD_BUTTONS)
    .flatMap(({ pressed, value }, index) => (pressed ? { name: padButton(index), x: value || 1, y: 0 } : []));
}

/** The dead zone is a circle, so it favours no direction. The rest is stretched to run from 0 to 1. */
function sticksOf({ axes }: Gamepad, deadZone: number): Active[] {
  return STICKS.flatMap((name, index) => {
    const [x = 0, y = 0] = axes.slice(2 * index);
    const length = Math.hypot(x, y);
    if (!(length > deadZone)) return [];
    const scale = (Math.min(1, length) - deadZone) / (1 - deadZone) / length;
    return { name, x: x * scale, y: y * scale };
  });
}
