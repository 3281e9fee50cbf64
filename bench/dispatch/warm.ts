// An application has many classes and handlers, so the code inside its emitter is never specialized for one of them.
// Each cell first puts its library in that state: 12 kinds of event and 36 handlers, alone and in lists.
import type { Bus } from "eventfall";
import { type Counted, type Handler, newEventClass, newHandler, times } from "./fixtures.js";
import type { Emitter } from "./libraries.js";

const ROUNDS = 20_000;

const kinds = times(12, (index) => {
  const type = newEventClass();
  return {
    type,
    event: new type(),
    name: `warm-${index}`,
    handlers: times([1, 3, 5][index % 3] as number, newHandler),
  };
});

export function warmBus(bus: Bus): void {
  // As many different conditions and argument lists too, and IDs of each kind.
  const conditions = times(6, (index) => new Function("event", "least", `return event.amount + ${index} > least;`));
  const ids = kinds.map(({ name }, index) => [undefined, name, index, { name }][index % 4]);
  kinds.forEach(({ type, handlers }, index) => {
    const condition = conditions[index] as ((event: Counted, least: number) => boolean) | undefined;
    for (const handler of handlers) {
      const action = handler as (event: Counted, ...args: number[]) => void;
      bus.register({
        type,
        id: ids[index],
        condition,
        conditionArgs: [0],
        action,
        actionArgs: index % 2 ? [index] : [],
      });
    }
  });
  for (let round = 0; round < ROUNDS; round++)
    for (const [index, { event }] of kinds.entries()) bus.publish(event, ids[index]);
}

export function warmEmitter(emitter: Emitter): void {
  for (const { name, handlers } of kinds) for (const handler of handlers) emitter.on(name, handler as Handler);
  for (let round = 0; round < ROUNDS; round++) for (const { name, event } of kinds) emitter.emit(name, event);
}
