// Compiled by types.test.ts, and never run.
import { Bus, Clock, Data, inbox, latest, next, publishEvery, Tree, toEmitter } from "eventfall";
import { expectTypeOf } from "vitest";

class Damage extends Data<{ points: number }> {
  declare points: number;
}
abstract class Entity {
  parent: Entity | undefined;
  children = new Set<Entity>();
}
class Knight extends Entity {
  armour = 2;
}

const bus = new Bus<Entity | "menu">();
const tree = new Tree<Entity>(bus, { parentOf: (each) => each.parent, childrenOf: (each) => each.children });
const knight = new Knight();
const atLeast = (damage: Damage, least: number) => damage.points >= least;
const isArmoured = (_: object, each: Knight) => each.armour > 0;
const log = (damage: Damage, label: string) => label + damage.points;

bus.on(Damage, Knight, (damage, each) => (damage.points -= each.armour), { priority: 1, condition: isArmoured });
bus.on(Damage, Entity, (_, each) => expectTypeOf(each).toEqualTypeOf<Entity>());
bus.on(Damage, Knight, () => {}, { condition: (_, each) => expectTypeOf(each).toEqualTypeOf<Knight>() });
bus.on(Damage, Knight, (_, each) => each.armour, { condition: atLeast, conditionArgs: [5] });
bus.on(Damage, (_, each) => expectTypeOf(each).toEqualTypeOf<Knight>(), { id: Knight });
bus.on(Damage, Knight, bus.consume, { once: true });
bus.register({ type: Damage, id: Knight, action: (_, each) => expectTypeOf(each).toEqualTypeOf<Knight>() });
bus.register({ type: Damage, id: Knight, action: log, actionArgs: ["knight"] });
bus.register({ type: Damage, id: Knight, action: bus.republish, actionArgs: ["menu"] });
bus.unregister({ type: Damage, id: Knight, action: isArmoured });
bus.clear({ id: Knight });
bus.count({ type: Damage, id: Knight });
new Bus().on(Damage, Knight, (_, each) => each.armour);
tree.capture(Damage, Knight, (_, each) => each.armour, { condition: isArmoured });
expectTypeOf(tree.publish(new Damage({ points: 1 }), knight, { bubbles: false })).toBeBoolean();
expectTypeOf(tree.signalOf(knight)).toEqualTypeOf<AbortSignal>();
bus.register({ type: Damage, action: tree.broadcast, actionArgs: [knight] });
next(bus, Damage, { id: Knight });
inbox(bus, Damage, { id: Knight });
latest(bus, Damage, { id: Knight });
toEmitter(bus, { damage: Damage }, { id: Knight });
publishEvery(bus, new Damage({ points: 1 }), 100, { id: knight, clock: new Clock() });

// @ts-expect-error not every entity is a knight
bus.on(Damage, Entity, isArmoured);
// @ts-expect-error without conditionArgs, the condition gets the instance
bus.on(Damage, Knight, () => {}, { condition: atLeast });
// @ts-expect-error without actionArgs, the action gets the instance
bus.register({ type: Damage, id: Knight, action: log });
// @ts-expect-error actionArgs replace the instance
bus.register({ type: Damage, id: Knight, action: isArmoured, actionArgs: ["knight"] });
// @ts-expect-error a function that is no class
bus.on(Damage, isArmoured, () => {});
// @ts-expect-error publishing under a class
tree.publish(new Damage({ points: 1 }), Knight);
// @ts-expect-error a timer publishes, and so needs a single ID
publishEvery(bus, new Damage({ points: 1 }), 100, { id: Knight });
// @ts-expect-error the children are no nodes
new Tree<Entity>(bus, { parentOf: (each) => each.parent, childrenOf: () => ["menu"] });
