// Workloads in which the EventActions stay as they are.
import type { BusId } from "eventfall";
import {
  Aimed,
  CHOICES,
  type Counted,
  type CountedClass,
  Entity,
  type Handler,
  isAt,
  isPast,
  newEventClass,
  newHandler,
  randomChoices,
  times,
} from "./fixtures.js";
import type { Emitter } from "./libraries.js";
import type { Workload } from "./workload.js";

export function actions(count: number): Workload {
  const type = newEventClass();
  const event = new type();
  const handlers = times(count, newHandler);
  return {
    title: count === 1 ? "1 action" : `${count} actions`,
    work: count,
    onBus(bus) {
      for (const handler of handlers) bus.on(type, handler);
      return (left) => {
        while (left-- > 0) bus.publish(event);
      };
    },
    idioms: {
      "one emitter": (newEmitter) => {
        const emitter = newEmitter();
        for (const handler of handlers) emitter.on("event", handler);
        return (left) => {
          while (left-- > 0) emitter.emit("event", event);
        };
      },
    },
  };
}

/** 8 classes × 1,000 IDs, with an action on each pair, published at random. */
export function scattered(kind: "integer" | "string" | "object"): Workload {
  const types = times(8, newEventClass);
  const events = types.map((type) => new type());
  const handlers = times(8, newHandler);
  const ids: BusId[] = times(1000, (key) => ({ integer: key, string: `unit-${key}`, object: new Entity(key) })[kind]);
  const typeAt = randomChoices(8, 1);
  const idAt = randomChoices(1000, 2);
  let step = 0;

  // An emitter takes no object as a name, so there the entity lends its number.
  const nameOf = kind === "object" ? (id: BusId): number => (id as Entity).key : (id: BusId): string => id as string;
  return {
    title: `8 classes × 1,000 ${kind} IDs`,
    work: 1,
    onBus(bus) {
      for (const id of ids)
        for (let type = 0; type < 8; type++) bus.on(types[type] as CountedClass, id, handlers[type] as Handler);
      return (left) => {
        while (left-- > 0) {
          step = (step + 1) & (CHOICES - 1);
          bus.publish(events[typeAt[step] as number] as Counted, ids[idAt[step] as number] as BusId);
        }
      };
    },
    idioms: {
      "an emitter for each class": (newEmitter) => {
        const emitters = times(8, newEmitter);
        for (const id of ids)
          for (let type = 0; type < 8; type++) emitters[type]?.on(nameOf(id), handlers[type] as Handler);
        return (left) => {
          while (left-- > 0) {
            step = (step + 1) & (CHOICES - 1);
            const type = typeAt[step] as number;
            (emitters[type] as Emitter).emit(nameOf(ids[idAt[step] as number] as BusId), events[type] as Counted);
          }
        };
      },
      "an emitter for each ID": (newEmitter) => {
        const names = types.map(({ name }) => name);
        const emitters = times(1000, newEmitter);
        for (const emitter of emitters)
          for (let type = 0; type < 8; type++) emitter.on(names[type] as string, handlers[type] as Handler);
        const byId = new Map(ids.map((id, index) => [id, emitters[index]]));
        if (kind === "object") for (const id of ids) (id as Entity).emitter = byId.get(id);
        const emitterOf = {
          integer: (id: BusId): unknown => emitters[id as number],
          string: (id: BusId): unknown => byId.get(id),
          object: (id: BusId): unknown => (id as Entity).emitter,
        }[kind];
        return (left) => {
          while (left-- > 0) {
            step = (step + 1) & (CHOICES - 1);
            const type = typeAt[step] as number;
            (emitterOf(ids[idAt[step] as number] as BusId) as Emitter).emit(
              names[type] as string,
              events[type] as Counted,
            );
          }
        };
      },
    },
  };
}

export function hops(): Workload {
  const event = new Aimed(100);
  const handler = newHandler();
  const ids = ["h0", "h1", "h2", "h3", "h4", "h5", "h6", "h7", "h8"];
  return {
    title: "8 conditional hops",
    work: 1,
    onBus(bus) {
      for (let hop = 0; hop < 8; hop++) {
        bus.register({
          type: Aimed,
          id: ids[hop],
          condition: isPast,
          conditionArgs: [hop],
          action: bus.republish,
          actionArgs: [ids[hop + 1] as string],
        });
      }
      bus.on(Aimed, "h8", handler);
      return (left) => {
        while (left-- > 0) bus.publish(event, "h0");
      };
    },
    idioms: {
      "one emitter": (newEmitter) => {
        const emitter = newEmitter();
        for (let hop = 0; hop < 8; hop++) {
          const next = ids[hop + 1] as string;
          emitter.on(ids[hop] as string, (each) => {
            if (isPast(each as Aimed, hop)) emitter.emit(next, each);
          });
        }
        emitter.on("h8", handler);
        return (left) => {
          while (left-- > 0) emitter.emit("h0", event);
        };
      },
      "an emitter for each ID": (newEmitter) => {
        const emitters = times(9, newEmitter);
        for (let hop = 0; hop < 8; hop++) {
          const next = emitters[hop + 1] as Emitter;
          emitters[hop]?.on("event", (each) => {
            if (isPast(each as Aimed, hop)) next.emit("event", each);
          });
        }
        emitters[8]?.on("event", handler);
        const first = emitters[0] as Emitter;
        return (left) => {
          while (left-- > 0) first.emit("event", event);
        };
      },
    },
  };
}

/** 2,000 actions, each with a condition and an argument. One of them passes. */
export function conditions(): Workload {
  const events = times(64, (index) => new Aimed(index * 31));
  const handler = newHandler();
  return {
    title: "2,000 conditional actions",
    work: 1,
    onBus(bus) {
      for (let place = 0; place < 2000; place++) bus.on(Aimed, handler, { condition: isAt, conditionArgs: [place] });
      return (left) => {
        while (left-- > 0) bus.publish(events[left & 63] as Aimed);
      };
    },
    idioms: {
      "one emitter": (newEmitter) => {
        const emitter = newEmitter();
        for (let place = 0; place < 2000; place++) {
          emitter.on("event", (event) => {
            if (isAt(event as Aimed, place)) handler(event);
          });
        }
        return (left) => {
          while (left-- > 0) emitter.emit("event", events[left & 63] as Aimed);
        };
      },
    },
  };
}
