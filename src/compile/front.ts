import type { Dispatcher } from "../core/dispatcher.js";
import type { BusId } from "../core/keys.js";
import type { Table } from "../core/table.js";
import type { Evaluator } from "./evaluator.js";

/** One publish in this many is counted. A prime, so that no rhythm of the program's hides a class. */
const SAMPLE_EVERY = 61;
/** How often a class must be counted. Each time that it is dropped, it takes four times as many to come back. */
const PATIENCE = 128;
/** Classes are tried in turn, so each one makes the publishes of those after it a little slower. */
const MAX_CLASSES = 32;

type Publish = (event: object, id: BusId) => boolean;

/** `Dispatcher.publish`, from where it has the table. Each hot class gets a copy. */
const PUBLISH_ONE_CLASS = `
  const slot = table.match(id);
  if (slot === undefined) return false;
  const { first, arg, stored, compiled } = slot;
  d.originId = d.currentId = id;
  d.depth = 1;
  let consumed;
  try {
    if (first !== undefined) {
      try {
        const result = arg === undefined ? first(e) : first(e, arg);
        if (result !== undefined) d.returned(result, e, stored);
      } catch (error) { d.fail(error, e, stored); }
      if (d.stop !== 0) d.stopped(e, stored);
    } else if (compiled !== undefined) compiled(e);
    else d.walk(e, slot);
  } finally {
    d.originId = d.currentId = undefined;
    d.depth = 0;
    consumed = (d.stop !== 0 || d.delivery !== undefined) && d.end(0);
  }
  return consumed;`;

/**
 * Takes the place of a dispatcher's `publish`, and sends each hot class to code of its own. The engine learns about
 * each copy apart, so where a thousand entities share an action for a class, it inlines that action. The copies look
 * up their slots as the plain bus does, so no registration makes them stale.
 */
export class Front {
  readonly #dispatcher: Dispatcher;
  readonly #evaluator: Evaluator;
  readonly #hot = new Map<Table, Publish>();
  readonly #counts = new WeakMap<Table, { count: number; needed: number }>();
  /** The plain `publish`, which also looks out for hot classes. */
  readonly #plain: Publish;
  #trustsConstructor = true;

  constructor(dispatcher: Dispatcher, evaluator: Evaluator) {
    this.#dispatcher = dispatcher;
    this.#evaluator = evaluator;
    const { publish } = dispatcher;
    let untilSample = SAMPLE_EVERY;
    this.#plain = (event, id) => {
      if (--untilSample === 0) {
        untilSample = SAMPLE_EVERY;
        this.#count(event);
      }
      return publish.call(dispatcher, event, id);
    };
    dispatcher.publish = this.#plain;
  }

  /** Gives the class of `table` code of its own. It must have EventActions, as it is let go with the last of them. */
  admit(table: Table): void {
    if (!this.#trustsConstructor || table.size === 0 || this.#hot.size === MAX_CLASSES || this.#hot.has(table)) return;
    const source = { values: { d: this.#dispatcher, table }, parameters: "e, id", body: PUBLISH_ONE_CLASS };
    const publish = this.#evaluator.evaluate<Publish>(source);
    if (!publish) return;
    this.#hot.set(table, publish);
    this.#rewrite();
  }

  /** `table` gained or lost an EventAction. */
  changed(table: Table): void {
    if (table.size === 0 && this.#hot.delete(table)) this.#rewrite();
    // As in `Classes`: instances of such a class give their parent's `constructor`.
    if (table.size === 1 && this.#trustsConstructor && table.prototype.constructor?.prototype !== table.prototype) {
      this.#trustsConstructor = false;
      this.#hot.clear();
      this.#rewrite();
    }
  }

  #count(event: object): void {
    const table = this.#dispatcher.registry.classes.ofEvent(event);
    const tally = this.#counts.get(table) ?? { count: 0, needed: PATIENCE };
    this.#counts.set(table, tally);
    if (++tally.count < tally.needed) return;
    tally.needed *= 4;
    this.admit(table);
  }

  #rewrite(): void {
    const values: Record<string, unknown> = {
      d: this.#dispatcher,
      plain: this.#plain,
      isAncestor: Object.prototype.isPrototypeOf,
    };
    const tests = [...this.#hot].map(([{ prototype }, publish], n) => {
      Object.assign(values, {
        [`type${n}`]: prototype.constructor,
        [`prototype${n}`]: prototype,
        [`publish${n}`]: publish,
      });
      return `if (type === type${n} && isAncestor.call(prototype${n}, e)) return publish${n}(e, id);`;
    });
    const body = `
      if (d.depth === 0 && d.observer === undefined && e !== undefined && e !== null) {
        const type = e.constructor;
        ${tests.join("\n")}
      }
      return plain(e, id);`;
    const publish = tests.length > 0 && this.#evaluator.evaluate<Publish>({ values, parameters: "e, id", body });
    this.#dispatcher.publish = publish || this.#plain;
  }
}
