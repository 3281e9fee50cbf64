import type { Bus } from "../core/bus.js";
import { checkEvent, checkPublishId, checkSignal } from "../core/checks.js";
import type { BusId, PublishId } from "../core/keys.js";
import { lifetime, type Unsubscribe } from "../core/lifetime.js";
import { checkBus, isConsumed, type LeftOut, Walk } from "../core/seam.js";
import { checkOptions } from "../core/warnings.js";
import { OUTLET, type Outlet } from "./outlet.js";

interface StackEntry {
  readonly id: BusId;
  readonly modal: boolean;
}

/** Which layers a dispatch gets to, while the stack stays as it is. Each list runs from the top down. */
interface Reach {
  readonly all: readonly BusId[];
  /** Down to the first modal layer. An ID that was pushed twice is visited only as the higher one. */
  readonly reached: readonly BusId[];
  readonly leftOut: LeftOut;
}

/** A stack of input contexts, such as game, HUD and dialog. Each layer is an ID. */
export class Layers<Id extends BusId = BusId> {
  readonly #bus: Bus<Id>;
  /** From the bottom up. */
  readonly #stack = new Set<StackEntry>();
  /** Kept until the stack changes. It is then replaced, so a dispatch in progress is not affected. */
  #reach: Reach | undefined;
  readonly #onChange = new Set<() => void>();
  /** Internal. */
  readonly [OUTLET]: Outlet;

  constructor(bus: Bus<Id>) {
    checkBus(bus);
    this.#bus = bus;
    this[OUTLET] = {
      bus,
      ancestry: (target) => [target],
      deliver: (event) => this.#plan()?.deliver(event) ?? false,
      stack: {
        all: () => this.#reachNow().all,
        reached: () => this.#reachNow().reached,
        hasModal: () => this.#reachNow().leftOut.modal !== undefined,
        leftOut: () => this.#reachNow().leftOut,
        onChange: this.#onChange,
      },
    };
  }

  /** @internal Vue makes no proxy of an object that has a tag. A proxy would lack the private members. */
  get [Symbol.toStringTag](): string {
    return "Layers";
  }

  /** Puts `id` on top of the stack. The result takes that layer out again, wherever it is by then. */
  push(
    id: PublishId<Id>,
    options: {
      /** Lets no event through to the layers below, consumed or not. */
      modal?: boolean;
      /** Takes the layer out on abort. */
      signal?: AbortSignal;
    } = {},
  ): Unsubscribe {
    checkPublishId(id);
    checkOptions(options, "layers.push()", ["modal", "signal"]);
    checkSignal(options.signal);
    const layer: StackEntry = { id, modal: !!options.modal };
    this.#stack.add(layer);
    this.#changed();
    return lifetime(() => {
      this.#stack.delete(layer);
      this.#changed();
    }, options.signal);
  }

  /**
   * Delivers `event` from the top layer down, until it is consumed or past a modal layer. Inside a delivery it
   * continues that one. Returns whether it is now consumed. Can be an action.
   */
  readonly dispatch = (event: object): boolean => {
    checkEvent(event);
    return this.#plan()?.dispatch(event) ?? isConsumed(this.#bus);
  };

  #plan(): Walk | undefined {
    const { reached, leftOut } = this.#reachNow();
    if (reached.length === 0) return undefined;
    const walk = new Walk(this.#bus, "layers", reached);
    walk.leftOut = leftOut;
    return walk;
  }

  #reachNow(): Reach {
    this.#reach ??= reachIn(this.#stack);
    return this.#reach;
  }

  #changed(): void {
    this.#reach = undefined;
    for (const listener of this.#onChange) listener();
  }
}

function reachIn(stack: Iterable<StackEntry>): Reach {
  const all: BusId[] = [];
  const reached = new Set<BusId>();
  const covered: BusId[] = [];
  let modal: BusId | undefined;
  for (const layer of [...stack].reverse()) {
    all.push(layer.id);
    if (modal === undefined) {
      reached.add(layer.id);
      if (layer.modal) modal = layer.id;
    } else if (!reached.has(layer.id)) covered.push(layer.id);
  }
  return { all, reached: [...reached], leftOut: { modal, covered } };
}
