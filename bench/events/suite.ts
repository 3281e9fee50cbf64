// What an event class that extends `Data` costs beside a plain class. 8 classes with two fields each are published in
// turn, each as a new instance, to one action.
import { Bus, Data, type EventClass } from "eventfall";
import { type Counted, generate, newEventClass, newHandler, times, workDone } from "../dispatch/fixtures.js";
import { figure, printTable } from "../support/figures.js";

const CLASSES = 8;
const STEPS = 20_000;
const ROUNDS = 40;

/** Gives a function that returns the nanoseconds for one event. `args` is the text of the constructor's arguments. */
function prepare(newClass: () => EventClass<Counted>, args: string): () => number {
  const bus = new Bus();
  const types = times(CLASSES, newClass);
  for (const type of types) bus.on(type, newHandler());
  const body = types.map((_, index) => `bus.publish(new Type${index}(${args}));`).join("");
  const loop: () => void = generate(
    { bus, ...Object.fromEntries(types.map((type, index) => [`Type${index}`, type])) },
    `() => { for (let step = 0; step < ${STEPS}; step++) { ${body} } }`,
  );
  return () => {
    const [before, start] = [workDone(), performance.now()];
    loop();
    const elapsed = performance.now() - start;
    if (workDone() - before !== STEPS * CLASSES) throw new Error("Not every event was delivered.");
    return (elapsed * 1e6) / STEPS / CLASSES;
  };
}

export async function run(): Promise<void> {
  const plain = prepare(() => newEventClass(), "step");
  const data = prepare(() => generate({ Data }, "class extends Data {}"), "{ amount: 1, at: step }");
  const rounds = times(ROUNDS, () => [plain(), data()] as const);
  const best = (index: 0 | 1): string => figure(Math.min(...rounds.map((round) => round[index])));
  printTable(
    ["Event class", "Nanoseconds to make and publish one"],
    [
      ["A plain class", best(0)],
      ["Data", best(1)],
    ],
  );
}
