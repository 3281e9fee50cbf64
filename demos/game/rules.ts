// The rules of one round, as EventActions.
import { type Bus, FrameQueue, Tree } from "eventfall";
import { Aim, Breach, Damage, Explosion, PathFound, PathWanted } from "./events.js";
import { distance } from "./terrain.js";
import { type Entity, type Squad, type Unit, World } from "./world.js";

/** A number is that of a squad, which is the same in every round. */
export type GameId = Entity | number | "play" | "pause" | "end" | "rebinding";

const CHAIN_RADIUS = 15;
const reaches = (blast: Explosion, unit: Unit): boolean => distance(blast, unit) <= blast.radius;

export class Round {
  readonly world = new World();
  /** What happens between two frames waits here for the next. */
  readonly frame: FrameQueue<GameId>;
  readonly #bus: Bus<GameId>;
  readonly #tree: Tree<Entity>;
  readonly #ending = new AbortController();
  /** Ends the route that leads to each unit. */
  readonly #routes = new Map<Unit, () => void>();

  constructor(bus: Bus<GameId>) {
    const { world } = this;
    const { signal } = this.#ending;
    this.#bus = bus;
    this.#tree = new Tree(bus, { parentOf: (entity: Entity) => entity.parent });
    this.frame = new FrameQueue(bus);

    bus.on(Aim, world, (aim) => world.aim(aim), { name: "aim", signal });
    bus.on(Explosion, world, (blast) => world.flash("blast", blast, blast.radius), { name: "flash", signal });
    bus.on(Damage, world, ({ points }) => (world.score += points), { name: "score", signal });
    bus.on(PathFound, ({ squad, path }) => ((world.squads[squad] as Squad).path = path), { name: "march", signal });
    for (const squad of world.squads) this.#wireSquad(squad, signal);
  }

  /** Asks the planner for each squad's way. */
  start(): void {
    for (const { index, start } of this.world.squads)
      this.#bus.publish(new PathWanted({ squad: index, from: start }), index);
  }

  /** One frame. */
  step(seconds: number): void {
    for (const unit of this.world.advance(seconds)) this.frame.post(new Breach(), unit);
    this.frame.flush();
  }

  /** Removes this round's thousands of EventActions, and no others. */
  end(): void {
    this.#ending.abort();
  }

  #wireSquad(squad: Squad, signal: AbortSignal): void {
    const bus = this.#bus;
    bus.register({ type: Explosion, id: this.world, action: bus.branch, actionArgs: [squad], signal });
    bus.on(Damage, squad, () => (squad.shaken = 0.8), { name: "flinch", signal });
    for (const unit of squad.units) this.#wireUnit(unit, signal);
  }

  #wireUnit(unit: Unit, signal: AbortSignal): void {
    const bus = this.#bus;
    // A branch, not a republish: one unit's shield must not stop the explosion for the next.
    const route = bus.register({
      type: Explosion,
      id: unit.parent,
      condition: reaches,
      conditionArgs: [unit],
      action: bus.branch,
      actionArgs: [unit],
      signal,
    });
    this.#routes.set(unit, route);
    bus.on(Explosion, unit, () => this.#tree.dispatch(new Damage({ points: 10 }), unit), { name: "hurt", signal });
    if (unit.shielded)
      this.#tree.capture(Damage, unit, () => this.#block(unit), { name: "shield", once: true, signal });
    bus.on(Damage, unit, () => this.#die(unit), { name: "die", signal });
    bus.on(Breach, unit, () => this.#breach(unit), { name: "breach", signal });
  }

  /** The damage gets no further: not to the unit, its squad or the score. */
  #block(unit: Unit): void {
    unit.shielded = false;
    this.world.blocked++;
    this.world.flash("shield", unit, 12);
    this.#bus.consume();
  }

  #die(unit: Unit): void {
    this.#remove(unit);
    // Posted during a flush, so it goes off in the next frame, and a chain spreads visibly.
    if (unit.volatile) this.frame.post(new Explosion({ x: unit.x, y: unit.y, radius: CHAIN_RADIUS }), this.world);
  }

  #breach(unit: Unit): void {
    this.#remove(unit);
    this.world.health = Math.max(0, this.world.health - 1);
  }

  #remove(unit: Unit): void {
    unit.parent.units.delete(unit);
    this.world.flash("spark", unit, 30);
    this.#tree.forget(unit);
    this.#routes.get(unit)?.();
    this.#routes.delete(unit);
  }
}
