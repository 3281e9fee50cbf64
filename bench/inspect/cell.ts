// What one tool adds to a publish of two hops and three actions. Argument: the tool.
import { Bus } from "eventfall";
import { trace, watchdog } from "eventfall/inspect";
import { report } from "../support/cell.js";

const PUBLISHES = 20_000;
const SAMPLES = 15;

class Click {
  x = 120;
  y = 48;
}

const bus = new Bus();
let calls = 0;
bus.register({ type: Click, id: "window", action: bus.republish, actionArgs: ["panel"] });
bus.register({ type: Click, id: "panel", action: bus.republish, actionArgs: ["button"] });
for (const id of ["window", "panel", "button"]) bus.on(Click, id, () => void calls++);

const tools: Record<string, () => unknown> = {
  nothing: () => {},
  "a stopped trace": () => trace(bus).stop(),
  watchdog: () => watchdog(bus, { slowMs: 1000 }),
  trace: () => trace(bus),
  "trace with data": () => trace(bus, { data: true }),
};
(tools[process.argv[2] ?? ""] as () => unknown)();

function nanoseconds(): number {
  const start = performance.now();
  for (let count = 0; count < PUBLISHES; count++) bus.publish(new Click(), "window");
  return ((performance.now() - start) * 1e6) / PUBLISHES;
}

const least: number = Math.min(...Array.from({ length: SAMPLES }, nanoseconds));
if (calls !== 3 * PUBLISHES * SAMPLES) throw new Error(`There were ${calls} calls.`);
report(least);
