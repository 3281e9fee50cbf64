import type { Unsubscribe } from "eventfall";
import { CHOICES, type Counted, Entity, newEntityHandler, newEventClass, randomChoices, times } from "./fixtures.js";
import { type Emitter, listen } from "./libraries.js";
import type { Loop, Workload } from "./workload.js";

const ENTITIES = 1000;
const TURNOVER = 10;
const HITS = 200;

/** How one library does the things that a frame is made of. `place` is an entity's index in the world. */
interface World {
  spawn(entity: Entity, place: number): void;
  despawn(entity: Entity, place: number): void;
  tick(): void;
  hit(entity: Entity): void;
}

/**
 * A frame of a game of 1,000 entities, each of which listens to the shared tick, and to hits and heals of its own.
 * 10 entities are replaced, the tick goes to all, and 200 are hit.
 */
export function frame(): Workload {
  const [Tick, Hit, Heal] = [newEventClass(), newEventClass(), newEventClass()];
  const [tick, hit] = [new Tick(), new Hit()];
  const [onTick, onHit, onHeal] = [newEntityHandler(), newEntityHandler(), newEntityHandler()];

  /** The part of an emitter's world that is the same in both idioms. */
  function ticker(emitter: Emitter): Pick<World, "spawn" | "despawn" | "tick"> {
    const removers: (() => unknown)[] = [];
    return {
      spawn: (entity, place) => {
        removers[place] = listen(emitter, "tick", (event) => onTick(event, entity));
      },
      despawn: (_, place) => removers[place]?.(),
      tick: () => emitter.emit("tick", tick),
    };
  }

  return {
    title: "A game frame",
    work: ENTITIES + HITS,
    onBus(bus) {
      const removers: Unsubscribe[] = [];
      return play({
        spawn(entity, place) {
          removers[place] = bus.register({ type: Tick, action: onTick, actionArgs: [entity] });
          bus.register({ type: Hit, id: entity, action: onHit, actionArgs: [entity] });
          bus.register({ type: Heal, id: entity, action: onHeal, actionArgs: [entity] });
        },
        despawn(entity, place) {
          removers[place]?.();
          bus.clear({ id: entity });
        },
        tick: () => bus.publish(tick),
        hit: (entity) => bus.publish(hit, entity),
      });
    },
    idioms: {
      "an emitter for each entity": (newEmitter) => {
        const ticks = ticker(newEmitter());
        return play({
          ...ticks,
          spawn(entity, place) {
            ticks.spawn(entity, place);
            const emitter = newEmitter();
            emitter.on("hit", (event) => onHit(event, entity));
            emitter.on("heal", (event) => onHeal(event, entity));
            entity.emitter = emitter;
          },
          hit: (entity) => (entity.emitter as Emitter).emit("hit", hit),
        });
      },
      "an emitter for each class": (newEmitter) => {
        const ticks = ticker(newEmitter());
        const [hits, heals] = [newEmitter(), newEmitter()];
        const removers: (() => unknown)[][] = [];
        return play({
          ...ticks,
          spawn(entity, place) {
            ticks.spawn(entity, place);
            removers[place] = [
              listen(hits, entity.key, (event) => onHit(event, entity)),
              listen(heals, entity.key, (event) => onHeal(event, entity)),
            ];
          },
          despawn(entity, place) {
            ticks.despawn(entity, place);
            for (const remove of removers[place] ?? []) remove();
          },
          hit: (entity) => hits.emit(entity.key, hit as Counted),
        });
      },
    },
  };
}

function play(world: World): Loop {
  // A new entity takes the key of the one that it replaces, as in a pool, so an emitter's names stay few.
  const entities = times(ENTITIES, (place) => new Entity(place));
  entities.forEach(world.spawn);
  const places = randomChoices(ENTITIES, 3);
  let step = 0;
  const nextPlace = (): number => {
    step = (step + 1) & (CHOICES - 1);
    return places[step] as number;
  };
  return (left) => {
    while (left-- > 0) {
      for (let count = 0; count < TURNOVER; count++) {
        const place = nextPlace();
        world.despawn(entities[place] as Entity, place);
        entities[place] = new Entity(place);
        world.spawn(entities[place], place);
      }
      world.tick();
      for (let count = 0; count < HITS; count++) world.hit(entities[nextPlace()] as Entity);
    }
  };
}
