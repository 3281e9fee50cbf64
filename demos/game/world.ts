// The game's entities: a world of squads of units. They know nothing of the bus, whose tree needs only
// `parent` and `children`.
import { STRIDE } from "./paths.js";
import { type Circle, CORE, type Point, SIZE } from "./terrain.js";

export const SQUADS = 20;
const SQUAD_SIZE = 100;
export const MAX_CHARGES = 3;
export const CORE_HEALTH = 300;
const RECHARGE_MS = 625;
const FLASH_MS = 600;
const COLUMN_LENGTH = 110;

export type Entity = World | Squad | Unit;

/** Spreads whole numbers evenly over 0 to 1, so that every game starts alike. */
const scatter = (index: number, step = 0.618034): number => (index * step) % 1;

export class Unit {
  readonly name: string;
  x: number;
  y: number;
  health = 10;
  shielded: boolean;
  /** Blows up when it dies. */
  readonly volatile: boolean;
  /** Its place in the squad's column. */
  readonly #lag: number;
  readonly #offset: Point;
  readonly parent: Squad;
  readonly children = undefined;
  readonly world: World;

  constructor(parent: Squad, index: number) {
    this.parent = parent;
    this.world = parent.parent;
    const [angle, reach] = [scatter(index) * 2 * Math.PI, 22 * Math.sqrt(scatter(index, 0.754878))];
    this.name = `${new.target.name.toLowerCase()} ${parent.index * SQUAD_SIZE + index}`;
    this.shielded = scatter(index + 1, 0.29289) < 0.11;
    this.volatile = scatter(index + 1, 0.44949) < 0.07;
    this.#lag = (index / SQUAD_SIZE) * COLUMN_LENGTH;
    this.#offset = { x: Math.cos(angle) * reach, y: Math.sin(angle) * reach };
    this.x = parent.start.x + this.#offset.x;
    this.y = parent.start.y + this.#offset.y;
  }

  march(path: readonly Point[], progress: number, ms: number): void {
    const place = path[Math.min(path.length - 1, Math.floor((progress - this.#lag) / STRIDE))] as Point;
    const sway = 1 + 0.2 * Math.sin(progress / 3 + this.#lag * 7);
    const pull = Math.min(1, ms / 250);
    this.x += (place.x + this.#offset.x * sway - this.x) * pull;
    this.y += (place.y + this.#offset.y * sway - this.y) * pull;
  }
}

/** Wears armour. */
export class Knight extends Unit {}

export class Squad {
  readonly name: string;
  readonly start: Point;
  readonly children = new Set<Unit>();
  /** It stands still until the planner has answered. */
  path: readonly Point[] | undefined;
  /** Milliseconds left of its flinch, during which it does not advance. */
  shaken = 0;
  #progress = COLUMN_LENGTH;
  readonly parent: World;
  readonly index: number;

  constructor(parent: World, index: number) {
    this.parent = parent;
    this.index = index;
    const angle = ((index + 0.5) / SQUADS) * 2 * Math.PI;
    const edge = Math.max(Math.abs(Math.cos(angle)), Math.abs(Math.sin(angle)));
    this.name = `squad ${index}`;
    this.start = { x: CORE.x + (Math.cos(angle) / edge) * 450, y: CORE.y + (Math.sin(angle) / edge) * 290 };
    for (let each = 0; each < SQUAD_SIZE; each++) this.children.add(new (each % 12 ? Unit : Knight)(this, each));
  }

  march(ms: number): void {
    if (!this.path) return;
    this.shaken = Math.max(0, this.shaken - ms);
    if (!this.shaken) this.#progress += ((7 + 6 * scatter(this.index)) * ms) / 1000;
    for (const unit of this.children) unit.march(this.path, this.#progress, ms);
  }
}

/** Something that shows for a moment. */
export interface Flash extends Circle {
  readonly kind: "blast" | "spark" | "shield";
  /** From 0 to 1. */
  age: number;
}

export class World {
  readonly name = "world";
  readonly parent = undefined;
  readonly children: Squad[] = Array.from({ length: SQUADS }, (_, index) => new Squad(this, index));
  readonly sight: Point = { x: CORE.x, y: CORE.y - 90 };
  flashes: Flash[] = [];
  charges = MAX_CHARGES;
  health = CORE_HEALTH;
  score = 0;
  blocked = 0;

  get units(): Unit[] {
    return this.children.flatMap((squad) => [...squad.children]);
  }

  aim({ x, y }: Point): void {
    this.sight.x = Math.min(Math.max(x, 0), SIZE.width);
    this.sight.y = Math.min(Math.max(y, 0), SIZE.height);
  }

  flash(kind: Flash["kind"], { x, y }: Point, radius: number): void {
    this.flashes.push({ kind, x, y, radius, age: 0 });
  }

  advance(ms: number): void {
    this.charges = Math.min(MAX_CHARGES, this.charges + ms / RECHARGE_MS);
    for (const flash of this.flashes) flash.age += ms / FLASH_MS;
    this.flashes = this.flashes.filter(({ age }) => age < 1);
  }
}
