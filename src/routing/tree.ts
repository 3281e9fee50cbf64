import type { Bus } from "../core/bus.js";
import { checkEvent, checkFunction, checkId, checkPublishId, checkRegisterId } from "../core/checks.js";
import type { ClassAction, ClassId, ClassOptions } from "../core/class-types.js";
import { CancelledError, MistakeError, mistake } from "../core/errors.js";
import { KeyMap } from "../core/key-map.js";
import type { BusId, EventClass } from "../core/keys.js";
import type { ActionAt, IdOrClass, OptionsAt } from "../core/last-overloads.js";
import type { Unsubscribe } from "../core/lifetime.js";
import { Broadcast, checkBus, currentWalk, isLooping, Walk } from "../core/seam.js";
import type { ActionOptions } from "../core/types.js";
import { checkOptions } from "../core/warnings.js";
import { ancestry, type ParentOf } from "./ancestry.js";
import { OUTLET, type Outlet } from "./outlet.js";
import { type ChildrenOf, subtree } from "./subtree.js";

const DISPATCH_OPTIONS: readonly string[] = ["bubbles"];
const CAPTURE_OPTIONS: readonly string[] = ["condition", "conditionArgs", "priority", "once", "signal", "name"];

/**
 * Delivers events through your own scene graph, in the DOM's order: capture, target, bubble. Each node is an ID, so
 * `bus.on(type, node, action)` registers for the target and bubble phases.
 */
// biome-ignore lint/suspicious/noExplicitAny: `Tree<Shape>` must fit a bus that has other IDs too, and Bus is invariant.
export class Tree<Node extends Id, Id extends BusId = any> {
  readonly #bus: Bus<Id>;
  readonly #parentOf: ParentOf<Node>;
  readonly #childrenOf: ChildrenOf<Node> | undefined;
  readonly #onForget = new Set<(node: BusId) => void>();
  readonly #controllers = new KeyMap<AbortController>();
  /** What every node's signal aborts with. Making an error for each node would be most of the cost of an abort. */
  readonly #reason = new CancelledError("The node was forgotten.");
  /** How many nodes the last broadcast had. The next one usually has about as many. */
  #lastSize = 0;
  /** Internal. */
  readonly [OUTLET]: Outlet;

  constructor(
    bus: Bus<Id>,
    options: {
      /** Gives a node's parent, or null or undefined for a root. It is asked anew at each dispatch. */
      parentOf: ParentOf<Node>;
      /** Gives a node's children, or undefined for a leaf. `broadcast` needs it, and `forget` then takes the subtree. */
      childrenOf?: ChildrenOf<Node>;
    },
  ) {
    checkBus(bus);
    if (typeof options !== "object" || !options) mistake("options", "{ parentOf }", options);
    checkOptions(options, "new Tree()", ["parentOf", "childrenOf"]);
    checkFunction(options.parentOf, "parentOf");
    if (options.childrenOf !== undefined) checkFunction(options.childrenOf, "childrenOf");
    this.#bus = bus;
    this.#parentOf = options.parentOf;
    this.#childrenOf = options.childrenOf;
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

  /** The node that the dispatch or broadcast in progress is aimed at, or undefined outside one. */
  get target(): Node | undefined {
    return this.#walk()?.ids[0] as Node | undefined;
  }

  /** The node that the dispatch or broadcast in progress has reached, or undefined outside one. A hop does not change it. */
  get current(): Node | undefined {
    return this.#walk()?.current as Node | undefined;
  }

  /** Registers `action` for the capture phase at every node that is an instance of the class `nodes`. */
  capture<E extends object, K extends object, C extends unknown[] = [], CLength = 0>(
    type: EventClass<E>,
    nodes: ClassId<K, Node>,
    action: ClassAction<E, K>,
    options?: ClassOptions<E, K, C, CLength>,
  ): Unsubscribe;
  /** Registers `action` for the capture phase at `node`: on the way down from the root, before any `bus.on` action. */
  capture<E extends object, C extends unknown[] = []>(
    type: EventClass<E>,
    node: Node,
    action: (event: NoInfer<E>) => unknown,
    options?: ActionOptions<E, C>,
  ): Unsubscribe;
  /** Registers `action` for the capture phase, at a node or under a class. */
  capture<E extends object, C extends unknown[] = [], Given = Node, CLength = 0>(
    type: EventClass<E>,
    node: IdOrClass<Given, Node>,
    action: ActionAt<Given, E>,
    options?: OptionsAt<Given, E, C, CLength>,
  ): Unsubscribe;
  capture(type: EventClass, node: unknown, action: unknown, options: unknown = {}): Unsubscribe {
    checkRegisterId(node, "node");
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
    if (options !== undefined) checkOptions(options, "tree.dispatch()", DISPATCH_OPTIONS);
    const nodes = ancestry(target, this.#parentOf);
    return new Walk(this.#bus, "tree", nodes, options?.bubbles ?? true, this).dispatch(event);
  };

  /**
   * Like `dispatch`, but always a delivery of its own, so consuming `event` does not end the delivery that called this.
   * Returns whether it was consumed. Can be an action.
   */
  readonly publish = (event: object, target: Node, options?: { bubbles?: boolean }): boolean => {
    if (options !== undefined) checkOptions(options, "tree.publish()", DISPATCH_OPTIONS);
    const nodes = ancestry(target, this.#parentOf);
    return new Walk(this.#bus, "tree", nodes, options?.bubbles ?? true, this).deliver(event);
  };

  /**
   * Delivers `event` to `node` and all below it, a parent before its children, as a delivery of its own. A consume
   * ends it only for the node being visited and those below that node. Can be an action.
   */
  readonly broadcast = (event: object, node: Node): void => {
    checkEvent(event);
    if (!this.#childrenOf) throw new MistakeError("broadcast() needs the option childrenOf. Pass it to new Tree().");
    // While the bus is stopping an endless loop it delivers nothing, so the nodes need not be listed.
    if (isLooping(this.#bus)) return;
    const { nodes, levels } = subtree(node, this.#childrenOf, this.#lastSize);
    this.#lastSize = nodes.length;
    new Broadcast(this.#bus, nodes, levels, this).deliver(event);
  };

  /**
   * Lets this node's other actions of this phase run, then ends the dispatch, unconsumed. In a broadcast it skips the
   * nodes below this one. Can be an action.
   */
  readonly stopPropagation = (): void => {
    const walk = this.#walk();
    if (!walk)
      throw new MistakeError(
        "stopPropagation() needs a dispatch of this tree: call it in an action, before any await.",
      );
    walk.stopped = true;
  };

  /**
   * A signal that aborts when `node` is forgotten. Pass it to what the node owns elsewhere, such as timers and waits.
   * After `forget`, this gives a new signal, so take it while the node lives.
   */
  signalOf(node: Node): AbortSignal {
    checkPublishId(node, "node");
    let controller = this.#controllers.get(node);
    if (!controller) {
      controller = new AbortController();
      this.#controllers.set(node, controller);
    }
    return controller.signal;
  }

  /**
   * Removes every EventAction of `node`, of both phases, and aborts its signal. If the tree has `childrenOf`, it does the
   * same for all the nodes below, so call it before you detach them.
   */
  forget(node: Node): void {
    checkId(node, "node");
    const nodes = this.#childrenOf ? subtree(node, this.#childrenOf).nodes : [node];
    const controllers: AbortController[] = [];
    for (const each of nodes) {
      this.#bus.clear({ id: each });
      this.#skipInBroadcasts(each);
      const controller = this.#controllers.get(each);
      if (!controller) continue;
      this.#controllers.delete(each);
      controllers.push(controller);
    }
    // The signals abort only now, so that their listeners find the whole subtree forgotten.
    for (const controller of controllers) controller.abort(this.#reason);
    for (const listener of this.#onForget) for (const each of nodes) listener(each);
  }

  #skipInBroadcasts(node: Node): void {
    for (let walk = currentWalk(this.#bus); walk; walk = walk.outer) {
      if (walk instanceof Broadcast && this.#owns(walk)) walk.skip(node);
    }
  }

  /** The innermost dispatch or broadcast of this tree. */
  #walk(): Walk | undefined {
    let walk = currentWalk(this.#bus);
    while (walk !== undefined && !this.#owns(walk)) walk = walk.outer;
    return walk;
  }

  /** A replayed walk has no owner, and counts for any Tree that its actions ask. */
  #owns({ kind, owner }: Walk): boolean {
    return owner === this || (owner === undefined && kind !== "layers");
  }
}
