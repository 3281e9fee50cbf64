import { checkSignal } from "../../core/checks.js";
import { mistake } from "../../core/errors.js";
import { onAbort } from "../../core/lifetime.js";
import { checkOptions } from "../../core/warnings.js";
import { DIRECTIONS, type Direction } from "./bindings.js";
import type { InputMap, OnClash, Rebound } from "./input-map.js";
import { type Active, isFirm, isStick } from "./inputs.js";

export interface RebindOptions {
  /** Which direction of a control to rebind. Without it, a control with directions waits for a stick. */
  direction?: Direction;
  /** What to do if the input is in use: "refuse" it, which is the default, "swap" the two, or "share" it. */
  onClash?: OnClash;
  /** Stops waiting on abort, and rejects with the reason. */
  signal?: AbortSignal;
}

const ON_CLASH: readonly OnClash[] = ["refuse", "swap", "share"];

/** One wait for the input that a control is to have. */
export class Rebinding {
  /** Undefined if it was called off. */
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

    this.result = new Promise((resolve, reject) => {
      const abort = (): void => {
        this.isOver = true;
        reject(signal?.reason);
      };
      const leaveSignal = signal && onAbort(signal, abort);
      this.#settle = (result) => {
        this.isOver = true;
        leaveSignal?.();
        resolve(result);
      };
      if (signal?.aborted) abort();
    });
  }

  /** Binds the input if it is of the right kind. Escape calls the wait off. */
  offer(input: Active): void {
    const { direction, onClash = "refuse" } = this.options;
    const wantsStick = this.map.isDirected(this.name) && !direction;
    if (input.stroke?.key === "Escape") this.callOff();
    else if (input.name && isStick(input.name) === wantsStick && isFirm(input))
      this.#settle(this.map.rebind(this.name, direction, input, onClash));
  }

  callOff(): void {
    this.#settle(undefined);
  }
}
