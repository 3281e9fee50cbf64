// The entities and rules of the game. Every way of dispatching gets the same ones.
import type { EventEmitter } from "eventemitter3";

export class Tick {
  constructor(readonly ms: number) {}
}

export class Hit {
  constructor(readonly points: number) {}
}

/** How many rules have run. The count is checked, so no call can be optimized away. */
export const tally = { rules: 0 };

export class Entity {
  parent: Entity | undefined;
  readonly children: Entity[] = [];
  /** For the way in which each entity has an emitter. */
  emitter: EventEmitter | undefined;
  x = 0;
  health = 100;

  onTick(_tick: Tick): void {}
  onHit(_hit: Hit): void {}
}

export class World extends Entity {
  override onHit(hit: Hit): void {
    this.x += hit.points;
    tally.rules++;
  }
}

export class Room extends Entity {}

export class Squad extends Entity {
  override onHit(_hit: Hit): void {
    this.health--;
    tally.rules++;
  }
}

export class Unit extends Entity {
  override onHit(hit: Hit): void {
    this.health -= hit.points;
    tally.rules++;
  }

  protected walk(way: number): void {
    this.x += way;
    tally.rules++;
  }
}

export class Goblin extends Unit {
  override onTick(tick: Tick): void {
    this.walk(tick.ms);
  }
}

export class Knight extends Unit {
  override onTick(tick: Tick): void {
    this.walk(2 * tick.ms);
  }
}

export class Archer extends Unit {
  override onTick(tick: Tick): void {
    this.walk(3 * tick.ms);
  }
}

export class Scout extends Unit {
  override onTick(tick: Tick): void {
    this.walk(-tick.ms);
  }
}

export class Troll extends Unit {
  override onTick(tick: Tick): void {
    this.walk(-2 * tick.ms);
  }
}

export class Wolf extends Unit {
  override onTick(tick: Tick): void {
    this.walk(-3 * tick.ms);
  }
}

export const KINDS: readonly (typeof Unit)[] = [Goblin, Knight, Archer, Scout, Troll, Wolf];
