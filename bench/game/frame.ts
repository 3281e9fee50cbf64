// A frame of a game, and its parts. This module is bundled and evaluated once for each way, so that no two share code.
import type { Trial } from "../dispatch/contestant.js";
import { CHOICES, randomChoices, times } from "../dispatch/fixtures.js";
import { type Entity, Hit, KINDS, Room, Squad, Tick, tally, type Unit, World } from "./entities.js";
import { type Way, ways } from "./ways.js";

const ROOMS = 10;
const SQUADS_IN_ROOM = 20;
const UNITS_IN_SQUAD = 25;
const UNITS: number = ROOMS * SQUADS_IN_ROOM * UNITS_IN_SQUAD;
const HITS = 200;
const DEATHS = 50;
/** A hit has a rule at the unit, at its squad and at the world. */
const RULES_OF_HIT = 3;

export const FRAME = "A frame";

export function trialsOf(name: string): Trial[] {
  const way = (ways[name] as () => Way)();
  const choices = randomChoices(UNITS, 3);
  let step = 0;
  const choose = (): number => choices[step++ & (CHOICES - 1)] as number;
  const newUnit = (): Unit => new (KINDS[choose() % KINDS.length] as typeof Unit)();

  function spawn(entity: Entity, parent?: Entity): Entity {
    entity.parent = parent;
    parent?.children.push(entity);
    way.spawn(entity);
    return entity;
  }

  const world = spawn(new World());
  const rooms = times(ROOMS, () => spawn(new Room(), world));
  const squads = rooms.flatMap((room) => times(SQUADS_IN_ROOM, () => spawn(new Squad(), room)));
  const units = squads.flatMap((squad) => times(UNITS_IN_SQUAD, () => spawn(newUnit(), squad)));

  function tick(): void {
    way.tick(new Tick(16), world);
  }

  function hits(): void {
    for (let count = 0; count < HITS; count++) way.hit(new Hit(1), units[choose()] as Entity);
  }

  function deaths(): void {
    for (let count = 0; count < DEATHS; count++) {
      const index = choose();
      const dead = units[index] as Entity;
      const squad = dead.parent as Entity;
      way.despawn(dead);
      squad.children.splice(squad.children.indexOf(dead), 1);
      units[index] = spawn(newUnit(), squad);
    }
  }

  function frame(): void {
    tick();
    hits();
    deaths();
  }

  return [
    trialOf(FRAME, UNITS + HITS * RULES_OF_HIT, frame),
    trialOf("Its tick", UNITS, tick),
    trialOf("Its hits", HITS * RULES_OF_HIT, hits),
    trialOf("Its deaths", 0, deaths),
  ];
}

function trialOf(title: string, rules: number, run: () => void): Trial {
  function time(steps: number): number {
    // The other ways have pushed this world out of the processor's cache, which would cost the largest world most.
    for (let step = 0; step < 2; step++) run();
    tally.rules = 0;
    const start = performance.now();
    for (let step = 0; step < steps; step++) run();
    const elapsed = performance.now() - start;
    if (tally.rules !== steps * rules) throw new Error(`${title}: ${tally.rules} of ${steps * rules} rules ran.`);
    return elapsed;
  }
  return { title, operations: 1, time };
}
