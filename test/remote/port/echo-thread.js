import { parentPort } from "node:worker_threads";
import { ANY, Bus } from "eventfall";
import { bridge } from "eventfall/bridge";
import * as events from "../events.js";

const bus = new Bus();
const link = bridge(bus, parentPort, { events, send: [{ type: Object, id: ANY }] });
bus.on(events.Point, ANY, (point) => bus.publish(new events.Reply(point.length), bus.currentId));
bus.on(events.Note, "quit", () => link.close());
bus.on(events.Note, "block", ({ value: flag }) => {
  bus.publish(new events.Reply("blocking"));
  Atomics.wait(flag, 0, 0);
});
