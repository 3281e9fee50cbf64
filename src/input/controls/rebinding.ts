import { checkSignal } from "../../core/checks.js";
import { mistake } from "../../core/errors.js";
import { checkOptions } from "../../core/warnings.js";
import { abortableWait } from "../../support/abortable-wait.js";
import { DIRECTIONS, type Direction } from "./bindings.js";
import type { InputMap, OnClash, Rebound } from "./input-map.js";
import { type ActiveInput, countsAsPress, isStick } from "./inputs.js";

export interface RebindOptions {
  /** Which direction of a control to rebind. Without it, a control with directions waits for a stick. */
  direction?: Direction;
  /** What to do if the input is in use: "refuse" it, which is the default, "swap" the two, or "share" it. */
  onClash?: OnClash;
  /** Stops waiting on abort, and rejects with the reason. */
  signal?: AbortSignal;
}

const ON_CLASH: readonly OnClash[] = ["refuse", "swap", "share"];

/** One call of `rebind`, which waits for the player's next input. */
export class Rebinding {
  /** Resolves with undefined if the rebinding was cancelled. */
  readonly result: Promise<Rebound | undefined>;
  isOver = false;
  #settle!: (result: Rebound | undefined) => void;

  constructor(
    readonly map: InputMap,
    readonly name: string,
    readonly options: RebindOptions,
  ) {
    map.check(name);
    checkOptions(options, "controls.rebind()", ["direction", "onClash", "signal"]);
    const { direction, onClash, signal } = options;
    if (direction !== undefined && !(map.isDirected(name) && DIRECTIONS.includes(direction)))
      mistake("direction", '"up", "down", "left" or "right", for a control with directions', direction);
    if (onClash !== undefined && !ON_CLASH.includes(onClash))
      mistake("onClash", '"refuse", "swap" or "share"', onClash);
    checkSignal(signal);

    this.result = abortableWait(signal, (resolve) => {
      this.#settle = resolve;
      return () => {
        this.isOver = true;
      };
    });
  }

  /** Binds the input if it is of the right kind. Escape cancels the rebinding. */
  offer(input: ActiveInput): void {
    const { direction, onClash = "refuse" } = this.options;
    const wantsStick = this.map.isDirected(this.name) && !direction;
    const isChoice = countsAsPress(input) && !input.isPartOfStick && !input.mayBeReleased;
    if (input.stroke?.key === "Escape") this.cancel();
    else if (input.name && isStick(input.name) === wantsStick && isChoice)
      this.#settle(this.map.rebind(this.name, direction, input, onClash));
  }

  cancel(): void {
    this.#settle(undefined);
  }
}
