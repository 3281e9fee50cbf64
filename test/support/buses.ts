import { Bus, type BusOptions } from "eventfall";
import { afterAll, beforeAll, describe, expect } from "vitest";
import { KeyCompiler } from "../../dist/compile/compiler.js";
import { dispatcherOf } from "../../dist/core/dispatcher-key.js";

export type NewBus = (options?: BusOptions) => Bus;

/** How many visits generated code has made, on all eager buses. */
export const generated = { visits: 0 };

class EagerCompiler extends KeyCompiler {
  override visit(event: object, table: any, place: number) {
    if (!table.compiled?.keys.get(place)?.code) this.#compileCounted(table, place);
    return super.visit(event, table, place);
  }

  #compileCounted(table: any, place: number) {
    this.compile(table, place);
    const key = table.compiled?.keys.get(place);
    const code = key?.code;
    if (!code) return;
    key.code = (event: object) => {
      generated.visits++;
      code(event);
    };
    key.inlinable &&= key.code;
  }
}

/** A compiled bus for which every class and ID is hot from its first use, so that a short test runs generated code. */
export const eagerBus: NewBus = (options) =>
  new Bus({ ...options, compile: (self) => new EagerCompiler(dispatcherOf(self), 1) });

/** Runs a suite on the plain bus and on the compiled one. The latter fails unless it ran generated code. */
export function onBothBuses(suite: (newBus: NewBus) => void): void {
  describe("plain bus", () => suite((options) => new Bus(options)));
  describe("compiled bus", () => {
    let before = 0;
    beforeAll(() => {
      before = generated.visits;
    });
    afterAll(() => expect(generated.visits, "visits by generated code").toBeGreaterThan(before));
    suite(eagerBus);
  });
}
