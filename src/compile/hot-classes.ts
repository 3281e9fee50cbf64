import type { Dispatcher } from "../core/delivery/dispatcher.js";
import type { BusId } from "../core/keys.js";
import type { Table } from "../core/storage/table.js";
import type { Evaluator, Source } from "./evaluator.js";
import { BACKOFF, classOf } from "./known.js";
import { publishSource } from "./publish-source.js";

/** The most classes that the switch tests for. Every other class pays for all those tests, and is then looked up. */
const MAX_CASES = 32;

type FirstVisit = (event: object, id: BusId, prototype: object | null) => void;

/**
 * Gives each hot class a generated `publish`, and generates a switch that picks it by the event's prototype. Comparing
 * with a few constants is much quicker than looking up the class's table in a `WeakMap`.
 */
export class HotClasses {
  readonly #dispatcher: Dispatcher;
  readonly #evaluator: Evaluator;
  readonly #threshold: number;
  /** The prototype of each class in the switch. These all have EventActions, so the bus keeps them alive anyway. */
  readonly #cases = new Map<Table, object | null>();

  /** The first visit of a class that is not in the switch. */
  readonly #lookUp: FirstVisit = (event, id, prototype) => {
    const table = this.#dispatcher.registry.classes.ofPrototype(prototype);
    const known = classOf(table);
    if (++known.lookUps === known.patience * this.#threshold) this.#compile(table, prototype);
    if (known.publish !== undefined) known.publish(event, id);
    else this.#dispatcher.visit(event, id, table);
  };

  /** The switch, once there is one. */
  visitFirst: FirstVisit = this.#lookUp;

  /** A class is hot after `threshold` publishes. */
  constructor(dispatcher: Dispatcher, evaluator: Evaluator, threshold: number) {
    this.#dispatcher = dispatcher;
    this.#evaluator = evaluator;
    this.#threshold = threshold;
  }

  /** Takes a class that has lost its last EventAction out of the switch, so that it can be collected. */
  forget(table: Table): void {
    if (this.#cases.delete(table)) this.#compileSwitch();
  }

  #compile(table: Table, prototype: object | null): void {
    const known = classOf(table);
    known.patience *= BACKOFF;
    known.publish ??= this.#evaluator.evaluate(publishSource(this.#dispatcher, table, known.keys));
    if (known.publish === undefined || table.size === 0 || this.#cases.size === MAX_CASES) return;
    this.#cases.set(table, prototype);
    this.#compileSwitch();
  }

  #compileSwitch(): void {
    const values: Source["values"] = { lookUp: this.#lookUp };
    const cases = [...this.#cases].map(([table, prototype], index) => {
      values[`prototype${index}`] = prototype;
      values[`publish${index}`] = classOf(table).publish;
      return `if (prototype === prototype${index}) return publish${index}(e, id);`;
    });
    const body = [...cases, "lookUp(e, id, prototype);"].join("\n");
    this.visitFirst = this.#evaluator.evaluate({ values, parameters: "e, id, prototype", body }) ?? this.#lookUp;
  }
}
