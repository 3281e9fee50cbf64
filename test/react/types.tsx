// Compiled by test/waiting/types.test.ts, and never run.
import { Bus, Layers, latest } from "eventfall";
import { Layer, useAction, useLatest } from "eventfall/react";
import { expectTypeOf } from "vitest";

class Hit {
  damage = 1;
}
const bus = new Bus<"boss">();
const layers = new Layers(bus);
const atLeast = (hit: Hit, least: number) => hit.damage >= least;

export function Component() {
  useAction(bus, Hit, (hit) => expectTypeOf(hit).toEqualTypeOf<Hit>(), { id: "boss" });
  useAction(bus, Hit, "boss", (hit) => hit.damage, { condition: atLeast, conditionArgs: [5] });
  // @ts-expect-error: a mistyped ID
  useAction(bus, Hit, "bos", () => {});
  // @ts-expect-error: the condition needs an argument
  useAction(bus, Hit, () => {}, { condition: atLeast });
  expectTypeOf(useLatest(latest(bus, Hit))).toEqualTypeOf<Hit | undefined>();
  return (
    <Layer layers={layers} id="boss" modal>
      {/* @ts-expect-error: a mistyped ID */}
      <Layer layers={layers} id="bos" />
    </Layer>
  );
}
