import type { BusId } from "../../core/keys.js";
import type { Ancestry } from "../../routing/outlet.js";
import { Act } from "../act.js";
import { PointerEnter, PointerLeave } from "../events/pointer.js";
import { NO_BUTTON, type PointerSample, type Scene } from "./scene.js";

/** Tracks the nodes under one pointer, and sends `PointerEnter` and `PointerLeave`. */
export class Hover {
  /** The ancestry of the node under the pointer. */
  over: Ancestry = [];
  readonly #entered = new Map<BusId, Act>();

  constructor(
    readonly scene: Scene,
    public last: PointerSample,
  ) {}

  /** Sends `PointerLeave` from the innermost node outward, and then `PointerEnter` from the outermost node inward. */
  moveTo(sample: PointerSample): void {
    const before = this.over;
    const after = this.scene.under(sample);
    this.last = sample;
    this.over = after;
    if (before.length === after.length && before.every((node, depth) => node === after[depth])) return;

    const fields = (): Partial<PointerEnter> => ({ ...this.scene.locate(sample), button: NO_BUTTON });
    const staying = new Set(after);
    for (const [depth, node] of before.entries()) {
      if (staying.has(node)) continue;
      const act = this.#entered.get(node);
      this.#entered.delete(node);
      act?.end(() => new PointerLeave(fields()), before.slice(depth), false);
    }
    for (const [depth, node] of [...after.entries()].reverse()) {
      if (this.#entered.has(node)) continue;
      const act = new Act(this.scene);
      this.#entered.set(node, act);
      act.begin(new PointerEnter(fields()), after.slice(depth), false);
    }
  }
}
