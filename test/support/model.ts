import { setMaxListeners } from "node:events";
import { ANY, LoopError, ROOT } from "eventfall";

const sameList = (a: unknown[], b: unknown[]) => a.length === b.length && a.every((each, index) => each === b[index]);

const isClass = (id: unknown) => typeof id === "function";

/** The delivery rules, written down as naively as possible: one list, searched and sorted at every visit. */
export class ModelBus {
  all: any[] = [];
  visits: unknown[] = [];
  delivery: any;
  looping = false;

  constructor(readonly options: { maxDepth: number; onError?: (error: unknown, context: any) => void }) {}

  get currentId() {
    return this.visits.at(-1);
  }
  get originId() {
    return this.delivery?.origin;
  }

  find(given: any) {
    return this.all.find(
      (each) =>
        ["type", "id", "condition", "action", "capture"].every((key) => each[key] === given[key]) &&
        sameList(each.conditionArgs, given.conditionArgs) &&
        sameList(each.actionArgs, given.actionArgs),
    );
  }

  register(given: any) {
    if (given.signal?.aborted) return () => {};
    const stored = this.find(given) ?? { ...given, holders: new Set() };
    for (const key of ["priority", "once"]) if (stored[key] !== given[key]) throw new TypeError(key);
    if (!this.all.includes(stored)) this.all.push(stored);
    const off = () => {
      if (stored.holders.delete(off) && stored.holders.size === 0) this.remove(stored);
    };
    stored.holders.add(off);
    if (given.signal) setMaxListeners(0, given.signal);
    given.signal?.addEventListener("abort", off);
    return off;
  }

  remove(stored: any) {
    this.all = this.all.filter((each) => each !== stored);
  }

  unregister(given: any) {
    const stored = this.find(given);
    this.remove(stored);
    return stored !== undefined;
  }

  select(filter: any = {}) {
    return this.all.filter((each) => Object.keys(filter).every((key) => each[key] === filter[key]));
  }
  count(filter?: any) {
    return this.select(filter).length;
  }
  clear(filter: any) {
    for (const each of this.select(filter)) this.remove(each);
  }

  publish(event: object, id: unknown = ROOT) {
    return this.deliver(id, () => this.visit(event, id));
  }

  deliver(id: unknown, visitAll: () => void) {
    if (this.looping) return false;
    const outer = this.delivery;
    const delivery = { origin: id, consumed: false, errors: [] as unknown[] };
    this.delivery = delivery;
    visitAll();
    this.delivery = outer;
    if (!outer) this.looping = false;
    if (delivery.errors.length > 1) throw new AggregateError(delivery.errors);
    if (delivery.errors.length) throw delivery.errors[0];
    return delivery.consumed;
  }

  republish = (event: object, id: unknown): boolean => {
    if (!this.delivery) return this.publish(event, id);
    if (this.goesOn()) this.visit(event, id);
    return this.delivery.consumed;
  };

  branch = (event: object, id: unknown): boolean => {
    if (!this.delivery) return this.publish(event, id);
    if (!this.goesOn()) return false;
    const consumed = this.republish(event, id);
    this.delivery.consumed = false;
    return consumed;
  };

  consume() {
    if (!this.delivery) throw new TypeError("Call");
    this.delivery.consumed = true;
  }

  goesOn() {
    return !this.delivery.consumed && !this.looping;
  }

  visit(event: object, id: unknown, capture?: true) {
    if (this.visits.length > this.options.maxDepth) {
      this.looping = true;
      return;
    }
    this.visits.push(id);
    const isHere = (each: any) => each.id === id || each.id === ANY || (isClass(each.id) && id instanceof each.id);
    const matches = this.all.filter((each) => event instanceof each.type && isHere(each) && each.capture === capture);
    for (const each of matches.sort((a, b) => b.priority - a.priority)) {
      const mayRun = () => this.goesOn() && this.all.includes(each);
      const orInstance = (args: unknown[]) => (isClass(each.id) && args.length === 0 ? [id] : args);
      try {
        if (mayRun() && (!each.condition || each.condition(event, ...orInstance(each.conditionArgs))) && mayRun()) {
          if (each.once) this.remove(each);
          each.action(event, ...orInstance(each.actionArgs));
        }
      } catch (error) {
        this.report(error, each);
      }
      if (this.looping && this.visits.length === 1) {
        this.report(new LoopError(), each);
        break;
      }
    }
    this.visits.pop();
  }

  report(error: unknown, eventAction: any) {
    if (this.options.onError) this.options.onError(error, { id: this.currentId, eventAction });
    else this.delivery.errors.push(error);
  }
}

/** The rules of a Tree, written down as naively. */
export class ModelTree {
  walks: any[] = [];

  constructor(
    readonly bus: ModelBus,
    readonly options: { parentOf: (node: unknown) => unknown; childrenOf: (node: unknown) => unknown[] },
  ) {}

  get target() {
    return this.walks.at(-1)?.target;
  }
  get current() {
    return this.walks.at(-1)?.current;
  }

  capture(type: unknown, id: unknown, action: unknown, options: object) {
    return this.bus.register({ type, id, action, actionArgs: [], ...options, capture: true });
  }

  subtree(node: unknown): any {
    return { node, below: this.options.childrenOf(node).map((child) => this.subtree(child)) };
  }

  publish = (event: object, target: unknown) => this.bus.deliver(target, () => this.downAndUp(event, target));

  dispatch = (event: object, target: unknown) => {
    if (!this.bus.delivery) return this.publish(event, target);
    this.downAndUp(event, target);
    return this.bus.delivery.consumed;
  };

  downAndUp(event: object, target: unknown) {
    const way = [];
    for (let node = target; node !== undefined; node = this.options.parentOf(node)) way.push(node);
    const walk: any = { target };
    this.walks.push(walk);
    for (const [node, capture] of [...way.toReversed().map((node) => [node, true]), ...way.map((node) => [node])]) {
      if (walk.stopped || !this.bus.goesOn()) break;
      walk.current = node;
      this.bus.visit(event, node, capture);
    }
    this.walks.pop();
  }

  broadcast = (event: object, target: unknown) => {
    const { bus } = this;
    const walk: any = { target, forgotten: [] };
    const visit = ({ node, below }: any) => {
      if (bus.looping) return;
      walk.current = node;
      if (!walk.forgotten.includes(node)) bus.visit(event, node);
      const goesDown = !bus.delivery.consumed && !walk.stopped;
      bus.delivery.consumed = walk.stopped = false;
      if (goesDown) below.forEach(visit);
    };
    bus.deliver(target, () => {
      this.walks.push(walk);
      visit(this.subtree(target));
      this.walks.pop();
    });
  };

  stopPropagation() {
    if (this.walks.length === 0) throw new TypeError("stopPropagation()");
    this.walks.at(-1).stopped = true;
  }

  forget(node: unknown) {
    this.bus.clear({ id: node });
    for (const walk of this.walks) walk.forgotten?.push(node);
    for (const child of this.options.childrenOf(node)) this.forget(child);
  }
}
