// The ways in which a game can bring its events to its entities.
import { EventEmitter } from "eventemitter3";
import { Bus, Tree } from "eventfall";
import { compile } from "eventfall/compile";
import {
  Archer,
  type Entity,
  Goblin,
  Hit,
  Knight,
  Room,
  Scout,
  Squad,
  Tick,
  Troll,
  Unit,
  Wolf,
  World,
} from "./entities.js";

export interface Way {
  spawn(entity: Entity): void;
  despawn(entity: Entity): void;
  /** Goes down from the world. */
  tick(tick: Tick, world: Entity): void;
  /** Goes up from a unit. */
  hit(hit: Hit, unit: Entity): void;
}

/** As docs/games.md advises. */
function onBus(bus: Bus): Way {
  const tree = new Tree<Entity>(bus, { parentOf: (each) => each.parent, childrenOf: (each) => each.children });
  bus.on(Tick, Goblin, (tick, goblin) => goblin.onTick(tick));
  bus.on(Tick, Knight, (tick, knight) => knight.onTick(tick));
  bus.on(Tick, Archer, (tick, archer) => archer.onTick(tick));
  bus.on(Tick, Scout, (tick, scout) => scout.onTick(tick));
  bus.on(Tick, Troll, (tick, troll) => troll.onTick(tick));
  bus.on(Tick, Wolf, (tick, wolf) => wolf.onTick(tick));
  bus.on(Hit, Unit, (hit, unit) => unit.onHit(hit));
  bus.on(Hit, Squad, (hit, squad) => squad.onHit(hit));
  bus.on(Hit, World, (hit, world) => world.onHit(hit));
  return {
    spawn: () => {},
    despawn: (entity) => tree.forget(entity),
    tick: (tick, world) => tree.broadcast(tick, world),
    hit: (hit, unit) => tree.publish(hit, unit),
  };
}

/** As in Phaser and PixiJS. The children are copied, since a listener may add or remove one. */
function onEmitters(): Way {
  function tickBelow(tick: Tick, entity: Entity): void {
    (entity.emitter as EventEmitter).emit("tick", tick);
    if (entity.children.length > 0) for (const child of entity.children.slice()) tickBelow(tick, child);
  }
  return {
    spawn(entity) {
      entity.emitter = new EventEmitter();
      if (entity instanceof Unit) entity.emitter.on("tick", entity.onTick, entity);
      if (!(entity instanceof Room)) entity.emitter.on("hit", entity.onHit, entity);
    },
    despawn: (entity) => entity.emitter?.removeAllListeners(),
    tick: tickBelow,
    hit(hit, unit) {
      for (let each: Entity | undefined = unit; each; each = each.parent)
        (each.emitter as EventEmitter).emit("hit", hit);
    },
  };
}

/** No events at all. */
function byMethods(): Way {
  function tickBelow(tick: Tick, entity: Entity): void {
    entity.onTick(tick);
    for (const child of entity.children) tickBelow(tick, child);
  }
  return {
    spawn: () => {},
    despawn: () => {},
    tick: tickBelow,
    hit(hit, unit) {
      for (let each: Entity | undefined = unit; each; each = each.parent) each.onHit(hit);
    },
  };
}

export const ways: Record<string, () => Way> = {
  plain: () => onBus(new Bus()),
  compiled: () => onBus(new Bus({ compile })),
  eventemitter3: onEmitters,
  "method calls": byMethods,
};
