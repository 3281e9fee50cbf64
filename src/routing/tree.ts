import type { Bus } from "../core/bus.js";
import { checkFunction, checkId } from "../core/checks.js";
import { MistakeError, mistake } from "../core/errors.js";
import type { BusId, EventClass } from "../core/keys.js";
import type { Unsubscribe } from "../core/lifetime.js";
import { checkBus, currentWalk, Walk } from "../core/seam.js";
import type { ActionOptions } from "../core/types.js";
import { checkOptions } from "../core/warnings.js";
import { ancestry, type ParentOf } from "./ancestry.js";
import { OUTLET, type Outlet } from "./outlet.js";

const CAPTURE_OPTIONS: readonly string[] = ["condition", "conditionArgs", "priority", "once", "signal", "name"];

/**
 * Delivers events through your own scene graph, in the DOM's order: capture, target, bubble. Each node is an ID, so
 * `bus.on(type, node, action)` registers for the target and bubble phases.
 */
// biome-ignore lint/suspicious/noExplicitAny: `Tree<Shape>` must fit a bus that has other IDs too, and Bus is invariant.
export class Tree<Node extends Id, Id extends BusId = any> {
  readonly #bus: Bus<Id>;
  readonly #parentOf: ParentOf<Node>;
  readonly #onForget = new Set<(node: BusId) => void>();
  /** Internal. */
  readonly [OUTLET]: Outlet;

  constructor(
    bus: Bus<Id>,
    options: {
      /** Gives a node's parent, or null or undefined for a root. It is asked anew at each dispatch. */
      parentOf: ParentOf<Node>;
    },
  ) {
    checkBus(bus);
    if (typeof options !== "object" || !options) mistake("options", "{ parentOf }", options);
    checkOptions(options, "new Tree()", ["parentOf"]);
    checkFunction(options.parentOf, "parentOf");
    this.#bus = bus;
    this.#parentOf = options.parentOf;
    this[OUTLET] = {
      bus,
      ancestry: (target) => ancestry(target as Node, this.#parentOf),
      deliver: (event, nodes, bubbles, above) => new Walk(bus, "tree", nodes, bubbles, this, above).deliver(event),
      onForget: this.#onForget,
    };
  }

  /** @internal Vue makes no proxy of an object that has a tag. A proxy would lack the private members. */
  get [Symbol.toStringTag](): string {
    return "Tree";
  }

  /** The node that the dispatch in progress is aimed at, or undefined outside one. */
  get target(): Node | undefined {
    return this.#walk()?.ids[0] as Node | undefined;
  }

  /** The node that the dispatch in progress has reached, or undefined outside one. A hop does not change it. */
  get current(): Node | undefined {
    return this.#walk()?.current as Node | undefined;
  }

  /** Registers `action` for the capture phase at `node`: on the way down from the root, before any `bus.on` action. */
  capture<E extends object, C extends unknown[] = []>(
    type: EventClass<E>,
    node: Node,
    action: (event: NoInfer<E>) => unknown,
    options?: ActionOptions<E, C>,
  ): Unsubscribe;
  capture(type: EventClass, node: Node, action: unknown, options: unknown = {}): Unsubscribe {
    checkId(node, "node");
    checkOptions(options, "tree.capture()", CAPTURE_OPTIONS);
    const { condition, conditionArgs, priority, once, signal, name } = options as ActionOptions;
    return this.#bus.register({
      type,
      id: node,
      action,
      condition,
      conditionArgs,
      priority,
      once,
      signal,
      name,
      capture: true,
    } as never);
  }

  /**
   * Delivers `event` from the root down to `target`, then back up unless `bubbles` is false. Inside a delivery it
   * continues that one. Returns whether it is now consumed. Can be an action.
   */
  readonly dispatch = (event: object, target: Node, options?: { bubbles?: boolean }): boolean => {
    if (options !== undefined) checkOptions(options, "tree.dispatch()", ["bubbles"]);
    const nodes = ancestry(target, this.#parentOf);
    return new Walk(this.#bus, "tree", nodes, options?.bubbles ?? true, this).dispatch(event);
  };

  /** Lets this node's other actions of this phase run, then ends the dispatch, unconsumed. Can be an action. */
  readonly stopPropagation = (): void => {
    const walk = this.#walk();
    if (!walk)
      throw new MistakeError(
        "stopPropagation() needs a dispatch of this tree: call it in an action, before any await.",
      );
    walk.stopped = true;
  };

  /** Removes every EventAction of `node`, of both phases. Those of its children stay. */
  forget(node: Node): void {
    checkId(node, "node");
    this.#bus.clear({ id: node });
    for (const listener of this.#onForget) listener(node);
  }

  /**
   * The innermost dispatch of this tree. A replayed dispatch has no owner, and counts for any Tree that its actions
   * ask.
   */
  #walk(): Walk | undefined {
    let walk = currentWalk(this.#bus);
    while (walk && (walk.kind !== "tree" || (walk.owner ?? this) !== this)) walk = walk.outer;
    return walk;
  }
}
