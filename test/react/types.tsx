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

class Unit {
  hp = 10;
}
class Goblin extends Unit {
  loot = 1;
}
const units = new Bus<Unit>();

export function UnderAClass() {
  useAction(units, Hit, Goblin, (_, goblin) => expectTypeOf(goblin).toEqualTypeOf<Goblin>());
  useAction(units, Hit, (_, goblin) => expectTypeOf(goblin).toEqualTypeOf<Goblin>(), { id: Goblin });
  useAction(new Bus(), Hit, Unit, () => {}, { condition: (hit, unit) => unit.hp > hit.damage });
  useAction(units, Hit, Goblin, (_, goblin) => goblin.loot, { condition: atLeast, conditionArgs: [5] });
  // @ts-expect-error: not every Unit is a Goblin
  useAction(units, Hit, Unit, (_: Hit, goblin: Goblin) => goblin.loot);
  // @ts-expect-error: the condition would get the instance in place of its number
  useAction(units, Hit, Goblin, () => {}, { condition: atLeast });
  // @ts-expect-error: this bus has no objects as IDs
  useAction(bus, Hit, Goblin, () => {});
  // @ts-expect-error: only an action under a class gets the instance
  useAction(units, Hit, new Goblin(), (_: Hit, goblin: Goblin) => goblin.loot);
  // @ts-expect-error: a layer is an ID to publish under
  return <Layer layers={new Layers(units)} id={Goblin} />;
}
