// The main table: what a publish costs in an application. In each workload, 8 classes of event are published in turn,
// each as a new instance and from a call site of its own.
import { ANY, type Bus, type EventClass } from "eventfall";
import {
  CHOICES,
  type Counted,
  type CountedClass,
  Entity,
  generate,
  type Handler,
  newEventClass,
  newHandler,
  newSuperclass,
  randomChoices,
  times,
} from "./fixtures.js";
import type { Emitter } from "./libraries.js";
import type { Loop, Workload } from "./workload.js";

const CLASSES = 8;

/** One class of event, its name for an emitter, and two handlers of its own. */
interface Kind {
  readonly type: CountedClass;
  readonly name: string;
  readonly first: Handler;
  readonly second: Handler;
}

function newKinds(superclass?: EventClass<Counted>): Kind[] {
  return times(CLASSES, () => {
    const type = newEventClass(superclass);
    return { type, name: type.name, first: newHandler(), second: newHandler() };
  });
}

/** A loop whose body has `statement` once for each kind. `values` are what the statements may name. */
function inTurn(kinds: Kind[], values: object, statement: (name: string) => string): Loop {
  const classes = Object.fromEntries(kinds.map(({ name, type }) => [name, type]));
  const body = kinds.map(({ name }) => statement(name)).join("\n");
  return generate({ ...classes, ...values }, `(count) => { for (let step = 0; step < count; step++) { ${body} } }`);
}

const publishInTurn = (kinds: Kind[], bus: Bus): Loop =>
  inTurn(kinds, { bus }, (name) => `bus.publish(new ${name}(step));`);

const emitInTurn = (kinds: Kind[], emitter: Emitter): Loop =>
  inTurn(kinds, { emitter }, (name) => `emitter.emit("${name}", new ${name}(step));`);

/** What sets a workload apart from two actions on each class. */
interface Variation {
  title: string;
  /** How many handlers count each event. */
  handlers: number;
  addToBus?(bus: Bus, kinds: Kind[]): void;
  addToEmitter?(emitter: Emitter, kinds: Kind[]): void;
}

function twoActionsAnd(
  { title, handlers, addToBus, addToEmitter }: Variation,
  superclass?: EventClass<Counted>,
): Workload {
  const kinds = newKinds(superclass);
  return {
    title,
    operations: CLASSES,
    work: handlers * CLASSES,
    onBus(bus) {
      for (const { type, first, second } of kinds) {
        bus.on(type, first);
        bus.on(type, second);
      }
      addToBus?.(bus, kinds);
      return publishInTurn(kinds, bus);
    },
    idioms: {
      "one emitter": (newEmitter) => {
        const emitter = newEmitter();
        for (const { name, first, second } of kinds) {
          emitter.on(name, first);
          emitter.on(name, second);
        }
        addToEmitter?.(emitter, kinds);
        return emitInTurn(kinds, emitter);
      },
    },
  };
}

/** An emitter knows no superclass and no `ANY`, so a listener for all events is added under each name. */
const listenToAll =
  (handler: Handler) =>
  (emitter: Emitter, kinds: Kind[]): void => {
    for (const { name } of kinds) emitter.on(name, handler);
  };

export const twoActions = (): Workload => twoActionsAnd({ title: "Two actions", handlers: 2 });

export function superclassElsewhere(): Workload {
  const [superclass, handler] = [newSuperclass(), newHandler()];
  const variation: Variation = {
    title: "A superclass has an action under another ID",
    handlers: 2,
    addToBus: (bus) => bus.on(superclass, "menu", handler),
    addToEmitter: (emitter) => emitter.on("menu", handler),
  };
  return twoActionsAnd(variation, superclass);
}

export function superclassHere(): Workload {
  const [superclass, handler] = [newSuperclass(), newHandler()];
  const variation: Variation = {
    title: "A superclass has an action here",
    handlers: 3,
    addToBus: (bus) => bus.on(superclass, handler),
    addToEmitter: listenToAll(handler),
  };
  return twoActionsAnd(variation, superclass);
}

export function onAny(): Workload {
  const handler = newHandler();
  return twoActionsAnd({
    title: "An action on ANY",
    handlers: 3,
    addToBus: (bus) => bus.on(Object, ANY, handler as (event: object) => void),
    addToEmitter: listenToAll(handler),
  });
}

/** A third action on each class publishes an event of another class, which has one action. */
export function nested(): Workload {
  const replies = newKinds();
  return twoActionsAnd({
    title: "An action publishes",
    handlers: 3,
    addToBus(bus, kinds) {
      for (const [index, { type }] of kinds.entries()) {
        const { type: Reply, first } = replies[index] as Kind;
        bus.on(Reply, first);
        bus.on(type, generate<Handler>({ bus, Reply }, `(event) => { bus.publish(new Reply(event.at)); }`));
      }
    },
    addToEmitter(emitter, kinds) {
      for (const [index, { name }] of kinds.entries()) {
        const { type: Reply, name: reply, first } = replies[index] as Kind;
        emitter.on(reply, first);
        emitter.on(name, generate({ emitter, Reply }, `(event) => { emitter.emit("${reply}", new Reply(event.at)); }`));
      }
    },
  });
}

/** An emitter cannot stop an event, so its listener only notes that the event was handled. */
export function consuming(): Workload {
  const state = { isHandled: false };
  return twoActionsAnd({
    title: "The last action consumes",
    handlers: 2,
    addToBus(bus, kinds) {
      for (const { type } of kinds) bus.on(type, generate<Handler>({ bus }, "() => { bus.consume(); }"));
    },
    addToEmitter(emitter, kinds) {
      for (const { name } of kinds) emitter.on(name, generate({ state }, "() => { state.isHandled = true; }"));
    },
  });
}

/** Each entity has one action for each class, and the events go to entities at random. */
export function entities(): Workload {
  const kinds = newKinds();
  const all = times(1024, (key) => new Entity(key));
  const choices = randomChoices(all.length, 2);
  let choice = 0;
  function pick(): Entity {
    choice = (choice + 1) & (CHOICES - 1);
    return all[choices[choice] as number] as Entity;
  }
  return {
    title: "1,024 entities, beside an emitter on each",
    operations: CLASSES,
    work: CLASSES,
    onBus(bus) {
      for (const entity of all) for (const { type, first } of kinds) bus.on(type, entity, first);
      return inTurn(kinds, { bus, pick }, (name) => `bus.publish(new ${name}(step), pick());`);
    },
    idioms: {
      "an emitter for each entity": (newEmitter) => {
        for (const entity of all) {
          const emitter = newEmitter();
          for (const { name, first } of kinds) emitter.on(name, first);
          entity.emitter = emitter;
        }
        return inTurn(kinds, { pick }, (name) => `pick().emitter.emit("${name}", new ${name}(step));`);
      },
    },
  };
}

/** The scene has three panels, and each panel has three widgets. Conditions pick one of each for an event. */
export function routes(): Workload {
  const kinds = newKinds();
  const isInPanel = (event: Counted, panel: number): boolean => event.at % 3 === panel;
  const isOnWidget = (event: Counted, widget: number): boolean => (event.at >> 2) % 3 === widget;
  const panels = times(3, (index) => ({ from: "scene", to: `panel${index}`, condition: isInPanel, index }));
  const widgets = panels.flatMap(({ to: from }) =>
    times(3, (index) => ({ from, to: `${from}-widget${index}`, condition: isOnWidget, index })),
  );
  const allRoutes = [...panels, ...widgets];
  return {
    title: "Two levels of three conditional routes",
    operations: CLASSES,
    work: CLASSES,
    onBus(bus) {
      for (const { type, first } of kinds) {
        for (const { from, to, condition, index } of allRoutes) {
          bus.register({
            type,
            id: from === "scene" ? undefined : from,
            condition,
            conditionArgs: [index],
            action: bus.republish,
            actionArgs: [to],
          });
        }
        for (const { to } of widgets) bus.on(type, to, first);
      }
      return publishInTurn(kinds, bus);
    },
    idioms: {
      "an emitter for each class": (newEmitter) => {
        const emitters: Record<string, Emitter> = {};
        for (const { name, first } of kinds) {
          const emitter = newEmitter();
          for (const { from, to, condition, index } of allRoutes) {
            emitter.on(from, (event) => {
              if (condition(event, index)) emitter.emit(to, event);
            });
          }
          for (const { to } of widgets) emitter.on(to, first);
          emitters[`emitterOf${name}`] = emitter;
        }
        return inTurn(kinds, emitters, (name) => `emitterOf${name}.emit("scene", new ${name}(step));`);
      },
    },
  };
}
