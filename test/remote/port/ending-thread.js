// Publishes, and ends in the same step.
import { parentPort, workerData } from "node:worker_threads";
import { Bus } from "eventfall";
import { bridge } from "eventfall/bridge";
import * as events from "../events.js";

const { ending, port = parentPort, published } = workerData;
const bus = new Bus();
bridge(bus, port, { events, send: [{ type: events.Note }] });
for (let n = 0; n < 3000; n++) bus.publish(new events.Note(n));
Atomics.store(published, 0, 1);
Atomics.notify(published, 0);

if (ending === "exit") process.exit(0);
if (ending === "close") port.close();
if (ending === "throw") throw new Error("The worker has failed.");
if (ending === "spin") for (;;);
