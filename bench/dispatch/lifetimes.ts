// Workloads in which EventActions come and go. Nothing is published but one event, which shows that they were there.
import { type Counted, Entity, newEntityHandler, newEventClass, newHandler, times } from "./fixtures.js";
import { type Emitter, listen } from "./libraries.js";
import type { Loop, Workload } from "./workload.js";

const ENTITIES = 1000;

/** Among 1,000 entities, one is cleared, and a new one gets three actions in its place and is hit once. */
export function entity(): Workload {
  const [Hit, Heal, Order] = [newEventClass(), newEventClass(), newEventClass()];
  const [onHit, onHeal, onOrder] = [newEntityHandler(), newEntityHandler(), newEntityHandler()];
  const hit = new Hit();

  function replacing(spawn: (entity: Entity) => void, despawn: (entity: Entity) => void): Loop {
    const entities = times(ENTITIES, (place) => new Entity(place));
    entities.forEach(spawn);
    let place = 0;
    return (left) => {
      while (left-- > 0) {
        place = (place + 7) % ENTITIES;
        despawn(entities[place] as Entity);
        const born = new Entity(place);
        entities[place] = born;
        spawn(born);
      }
    };
  }

  return {
    title: "An entity gets 3 actions and is cleared",
    work: 1,
    onBus: (bus) =>
      replacing(
        (entity) => {
          bus.register({ type: Hit, id: entity, action: onHit, actionArgs: [entity] });
          bus.register({ type: Heal, id: entity, action: onHeal, actionArgs: [entity] });
          bus.register({ type: Order, id: entity, action: onOrder, actionArgs: [entity] });
          bus.publish(hit, entity);
        },
        (entity) => bus.clear({ id: entity }),
      ),
    idioms: {
      // The emitter goes with its entity, so there is nothing to clear.
      "an emitter for each entity": (newEmitter) =>
        replacing(
          (entity) => {
            const emitter = newEmitter();
            emitter.on("hit", (event) => onHit(event, entity));
            emitter.on("heal", (event) => onHeal(event, entity));
            emitter.on("order", (event) => onOrder(event, entity));
            entity.emitter = emitter;
            emitter.emit("hit", hit);
          },
          () => {},
        ),
    },
  };
}

/** An action is added where there is none, is run once, and is removed. */
export function addAndRemove(): Workload {
  const type = newEventClass();
  const event: Counted = new type();
  const handler = newHandler();
  return {
    title: "An action is added and removed",
    work: 1,
    onBus: (bus) => (left) => {
      while (left-- > 0) {
        const off = bus.on(type, handler);
        bus.publish(event);
        off();
      }
    },
    idioms: {
      "one emitter": (newEmitter) => {
        const emitter: Emitter = newEmitter();
        return (left) => {
          while (left-- > 0) {
            const off = listen(emitter, "event", handler);
            emitter.emit("event", event);
            off();
          }
        };
      },
    },
  };
}
