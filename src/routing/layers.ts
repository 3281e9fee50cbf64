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

/** A stack of input contexts, such as game, HUD and dialog. Each layer is an ID. */
export class Layers<Id extends BusId = BusId> {
  readonly #bus: Bus<Id>;
  /** From the bottom up. */
  readonly #stack = new Set<StackEntry>();
  /** The IDs that a dispatch visits, cached. A change replaces the array, so a dispatch in progress is not affected. */
  #reached: readonly BusId[] | undefined;
  /** The IDs that a dispatch does not visit, cached in the same way. */
  #leftOut: LeftOut | undefined;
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
        all: () => [...this.#stack].reverse().map(({ id }) => id),
        reached: () => this.#reachedNow(),
        hasModal: () => [...this.#stack].some(({ modal }) => modal),
        leftOut: () => this.#leftOutNow(),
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
    const reached = this.#reachedNow();
    if (reached.length === 0) return undefined;
    const walk = new Walk(this.#bus, "layers", reached);
    walk.leftOut = this.#leftOutNow();
    return walk;
  }

  #leftOutNow(): LeftOut {
    if (this.#leftOut) return this.#leftOut;
    const layers = [...this.#stack];
    const reached = new Set(this.#reachedNow());
    const covered = layers.map(({ id }) => id).filter((id) => !reached.has(id));
    this.#leftOut = { modal: layers.findLast(({ modal }) => modal)?.id, covered };
    return this.#leftOut;
  }

  #reachedNow(): readonly BusId[] {
    this.#reached ??= reachedIn(this.#stack);
    return this.#reached;
  }

  #changed(): void {
    this.#reached = undefined;
    this.#leftOut = undefined;
    for (const listener of this.#onChange) listener();
  }
}

/** From the top down to the first modal layer. An ID that was pushed twice is visited only as the higher one. */
function reachedIn(stack: Iterable<StackEntry>): BusId[] {
  const ids = new Set<BusId>();
  for (const { id, modal } of [...stack].reverse()) {
    ids.add(id);
    if (modal) break;
  }
  return [...ids];
}
