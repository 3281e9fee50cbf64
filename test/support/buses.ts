import { Bus, type BusOptions } from "eventfall";
import { afterAll, beforeAll, describe, expect } from "vitest";
import { SlotCompiler } from "../../dist/compile/compiler.js";
import { dispatcherOf } from "../../dist/core/inside.js";
import type { Slot } from "../../dist/core/slot.js";

export type NewBus = (options?: BusOptions) => Bus;

/** How many visits generated code has made, on all eager buses. */
export const generated = { visits: 0 };

/** A compiled bus for which every class and ID is hot from its first use, so that a short test runs generated code. */
export const eagerBus: NewBus = (options) => {
  const bus = new Bus({ ...options, compile: (self) => new SlotCompiler(self) });
  const dispatcher = dispatcherOf(bus);
  const compiler = dispatcher.registry.compiler as SlotCompiler;
  const warm = (slot: Slot) => {
    if (slot.compiled || slot.size === 0) return slot;
    compiler.compile(slot);
    const code = slot.compiled as Slot["compiled"];
    if (code) {
      slot.compiled = (event) => {
        generated.visits++;
        code(event);
      };
    }
    return slot;
  };
  const { find, walk } = dispatcher;
  dispatcher.walk = (event, slot, from) => walk.call(dispatcher, event, warm(slot), from);
  dispatcher.find = (event, ...rest) => {
    const slot = find.call(dispatcher, event, ...rest);
    compiler.front.admit(dispatcher.registry.classes.ofEvent(event));
    return slot;
  };
  return bus;
};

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
