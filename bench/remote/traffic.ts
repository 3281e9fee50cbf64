// The workloads of a link, for any carrier and any platform.
import { Bus } from "eventfall";
import { Moved, sample, Total } from "./events.js";

export const ID = "world";

export type Send = (event: object) => void;
/** Joins one side, which hands what arrives under `ID` to `onEvent`. */
export type Join = (onEvent: (event: object) => void) => Promise<Send>;

/** How many events are published before the sender yields, or "reply" to wait for an answer to each. */
export type Pace = number | "reply";

/** For eventfall's side: `link` joins the bus, and sends `Moved` and `Total` under `ID`. */
export const onBus =
  (link: (bus: Bus, send: { type: typeof Moved | typeof Total; id: string }[]) => unknown): Join =>
  async (onEvent) => {
    const bus = new Bus();
    let own: object | undefined;
    await link(bus, [
      { type: Moved, id: ID },
      { type: Total, id: ID },
    ]);
    for (const type of [Moved, Total]) bus.on<object>(type, ID, (event) => event === own || onEvent(event));
    return (event) => {
      own = event;
      bus.publish(event, ID);
    };
  };

export async function farSide(join: Join): Promise<void> {
  let sum = 0;
  const send: Send = await join((event) => {
    if (event instanceof Moved) sum += event.weight();
    else {
      send(new Total(sum));
      sum = 0;
    }
  });
}

/** Events a second, from the first publish until the far side has answered that it had them all. */
export async function nearSide(
  join: Join,
  pace: Pace,
  nextTurn: () => Promise<unknown>,
  time: number,
): Promise<number> {
  let answer: (sum: number) => void;
  const send = await join((event) => answer((event as Total).sum));
  const total = (): Promise<number> =>
    new Promise((resolve) => {
      answer = resolve;
      send(new Total(0));
    });

  /** A round is short enough that no buffer on the way overflows. */
  async function round(): Promise<number> {
    const count = pace === "reply" ? 0 : Math.min(20_000, pace * 1000);
    let sum = 0;
    for (let n = 1; n <= count; n++) {
      const event = sample(n);
      sum += event.weight();
      send(event);
      if (n % (pace as number) === 0) await nextTurn();
    }
    if ((await total()) !== sum) throw new Error("The far side did not get every event.");
    return count + 1;
  }

  await rate(round, time);
  return rate(round, time);
}

/** Repeats `round` for at least `time` milliseconds, and gives the sum of its results a second. */
export async function rate(round: () => Promise<number>, time: number): Promise<number> {
  const start = performance.now();
  let count = 0;
  while (performance.now() - start < time) count += await round();
  return (count / (performance.now() - start)) * 1000;
}
