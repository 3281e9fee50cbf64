// The rules of the battle. Each is registered once, under a kind of entity, so a new unit needs no call to the bus.
import { type Bus, Clock, Tree } from "eventfall";
import { Aim, Damage, Explosion, Fire, Tick } from "./events.js";
import { CORE, distance } from "./terrain.js";
import { type Entity, Knight, Squad, Unit, World } from "./world.js";

/** A number is that of a squad, which is the same in every round. */
export type GameId = Entity | number | "play" | "pause" | "end" | "rebinding";

export const BLAST_RADIUS = 46;
const CHAIN_RADIUS = 15;
const FUSE_MS = 50;

const isCharged = (_: Fire, world: World): boolean => world.charges >= 1;
const reaches = (blast: Explosion, unit: Unit): boolean => distance(blast, unit) <= blast.radius;
const isAtCore = (_: Tick, unit: Unit): boolean => distance(unit, CORE) < CORE.radius + 8;
const isShielded = (_: Damage, unit: Unit): boolean => unit.shielded;

/** Returns the tree that the events go through. */
export function addRules(bus: Bus<GameId>): Tree<Entity> {
  const tree = new Tree<Entity>(bus, { parentOf: (entity) => entity.parent, childrenOf: (entity) => entity.children });
  const clock = new Clock();

  bus.on(Tick, World, ({ ms }) => clock.advance(ms), { name: "timers" });
  bus.on(Tick, World, ({ ms }, world) => world.advance(ms), { name: "advance" });
  bus.on(Tick, Squad, ({ ms }, squad) => squad.march(ms), { name: "march" });
  bus.on(Tick, Unit, breach, { condition: isAtCore });

  bus.on(Aim, World, (aim, world) => world.aim(aim), { name: "aim" });
  bus.on(Fire, World, shoot, { condition: isCharged });
  bus.on(Explosion, World, (blast, world) => world.flash("blast", blast, blast.radius), { name: "flash" });
  bus.on(Explosion, Unit, hurt, { condition: reaches });

  tree.capture(Damage, Unit, shield, { condition: isShielded });
  bus.on(Damage, Knight, (damage) => (damage.points -= 3), { name: "armour", priority: 1 });
  bus.on(Damage, Unit, wound);
  bus.on(Damage, Squad, (_, squad) => (squad.shaken = 800), { name: "flinch" });
  bus.on(Damage, World, ({ points }, world) => (world.score += points), { name: "score" });

  function shoot(_: Fire, world: World): void {
    world.charges--;
    tree.broadcast(new Explosion({ ...world.sight, radius: BLAST_RADIUS }), world);
  }

  function hurt(_: Explosion, unit: Unit): void {
    tree.publish(new Damage({ points: 10 }), unit);
  }

  /** The damage gets no further: not to the unit, its squad or the score. The explosion goes on. */
  function shield(_: Damage, unit: Unit): void {
    unit.shielded = false;
    unit.world.blocked++;
    unit.world.flash("shield", unit, 12);
    bus.consume();
  }

  function wound({ points }: Damage, unit: Unit): void {
    unit.health -= points;
    if (unit.health > 0) return;
    remove(unit);
    if (!unit.volatile) return;
    // The fuse makes a chain spread visibly. It goes out if the round ends first.
    const blast = new Explosion({ x: unit.x, y: unit.y, radius: CHAIN_RADIUS });
    clock.after(FUSE_MS, () => tree.broadcast(blast, unit.world), { signal: tree.signalOf(unit.world) });
  }

  function breach(_: Tick, unit: Unit): void {
    remove(unit);
    unit.world.health = Math.max(0, unit.world.health - 1);
  }

  function remove(unit: Unit): void {
    tree.forget(unit);
    unit.parent.children.delete(unit);
    unit.world.flash("spark", unit, 30);
  }

  return tree;
}
