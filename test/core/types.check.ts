// Compiled by types.test.ts. Each `@ts-expect-error` is a wrong use that must not compile.
import {
  type ActionOptions,
  ANY,
  Bus,
  type BusId,
  Data,
  type EventAction,
  type EventClass,
  ROOT,
  type Unsubscribe,
} from "eventfall";
import { expectTypeOf } from "vitest";

class Click {
  y = 0;
}
class Key {
  code = "";
}
abstract class Base {
  time = 0;
}
const above = (click: Click, y: number) => click.y < y;
const paint = (_: Click, _colour: string, _width?: number) => {};
const onKey = (_: Key) => {};
const bus = new Bus<"window" | "toolbar">();

bus.on(Click, (event) => expectTypeOf(event).toEqualTypeOf<Click>());
bus.on(Base, "window", (event) => expectTypeOf(event).toEqualTypeOf<Base>());
bus.on(PointerEvent, ROOT, (event) => expectTypeOf(event).toEqualTypeOf<PointerEvent>());
bus.on(Object, ANY, (event: object) => event);
bus.on(Click, bus.consume, { condition: above, conditionArgs: [40] });
bus.on(Click, () => {}, { condition: (click) => click.y > 1, once: true });
bus.register({ type: Click, action: paint, actionArgs: ["red"] });
bus.register({ type: Click, action: paint, actionArgs: ["red", 2] });
bus.register({ type: Click, action: (click, by) => expectTypeOf(click.y + by).toBeNumber(), actionArgs: [2] });
bus.register({ type: Click, condition: above, conditionArgs: [1], action: bus.republish, actionArgs: ["toolbar"] });
bus.register({ type: Click, action: bus.branch, actionArgs: [ROOT] });
for (const each of bus.actions()) bus.unregister(each);
const kept: EventAction<Click, "window", [], [string]> = { type: Click, action: paint, actionArgs: ["red"] };
bus.register(kept);
expectTypeOf(bus.currentId).toEqualTypeOf<"window" | "toolbar" | typeof ROOT | undefined>();
export const forward = <E extends object>(event: E, other: object) => bus.publish(event) || bus.publish(other);
new Bus().publish(new Click(), { any: "object" });

export const passOn = (...args: Parameters<typeof bus.on>) => bus.on(...args);
passOn(Click, "window", () => {});
export class LoggingBus extends Bus {
  override on<E extends object, C extends unknown[] = []>(
    type: EventClass<E>,
    action: (event: E) => unknown,
    options?: ActionOptions<E, C>,
  ): Unsubscribe;
  override on<E extends object, C extends unknown[] = []>(
    type: EventClass<E>,
    id: BusId,
    action: (event: E) => unknown,
    options?: ActionOptions<E, C>,
  ): Unsubscribe;
  override on(...args: unknown[]): Unsubscribe {
    return Reflect.apply(super.on, this, args);
  }
}

interface Damage {
  damage: number;
}
class Hit extends Data<Damage> {
  get isHeavy() {
    return this.damage > 9;
  }
}
class Saved extends Data {}
class Scrolled extends Data<{ by?: number }> {}
bus.on(Hit, (hit) => expectTypeOf(hit.damage).toBeNumber());
bus.on(Data, (event) => event);
for (const event of [new Hit({ damage: 3 }), new Saved(), new Scrolled(), new Scrolled({ by: 1 })]) bus.publish(event);
// @ts-expect-error it has no fields
new Saved({ by: 1 });

// @ts-expect-error the action is for another class
bus.on(Click, onKey);
// @ts-expect-error the condition is for another class
bus.on(Key, onKey, { condition: above, conditionArgs: [1] });
// @ts-expect-error conditionArgs are needed
bus.on(Click, () => {}, { condition: above });
// @ts-expect-error conditionArgs of the wrong type
bus.on(Click, () => {}, { condition: above, conditionArgs: ["40"] });
// @ts-expect-error too few conditionArgs
bus.on(Click, () => {}, { condition: above, conditionArgs: [] });
// @ts-expect-error `on` has no actionArgs to give
bus.on(Click, paint);
// @ts-expect-error actionArgs are needed
bus.register({ type: Click, action: paint });
// @ts-expect-error actionArgs of the wrong type
bus.register({ type: Click, action: paint, actionArgs: [1] });
// @ts-expect-error a mistyped ID
bus.on(Click, "tolbar", () => {});
// @ts-expect-error a mistyped ID
bus.register({ type: Click, id: "tolbar", action: () => {} });
// @ts-expect-error a mistyped ID
bus.publish(new Click(), "tolbar");
// @ts-expect-error a mistyped ID
bus.clear({ id: "tolbar" });
// @ts-expect-error a mistyped ID in a route
bus.register({ type: Click, action: bus.republish, actionArgs: ["tolbar"] });
// @ts-expect-error a route needs its newId
bus.register({ type: Click, action: bus.republish });
// @ts-expect-error publishing to ANY
bus.publish(new Click(), ANY);
// @ts-expect-error a class is no event
bus.publish(Click);
// @ts-expect-error a mistyped ID
bus.on(Click, () => {}, { id: "tolbar" });
// @ts-expect-error a primitive is no event
bus.publish("click");
// @ts-expect-error a name is no class
bus.on("click", () => {});
// @ts-expect-error null is no ID
new Bus().publish(new Click(), null);
// @ts-expect-error a mistyped option
bus.on(Click, () => {}, { onec: true });
