import { ANY, Bus } from "eventfall";
import { bridge } from "eventfall/bridge";
import * as events from "../events.js";

const bus = new Bus();
bridge(bus, self, { events, send: [{ type: Object, id: ANY }] });
bus.on(events.Point, ANY, (point) => bus.publish(new events.Reply(point.length), bus.currentId));

const endings = {
  close: () => self.close(),
  throw() {
    throw new Error("The worker has failed.");
  },
  spin() {
    for (;;);
  },
};

bus.on(events.Note, "end", ({ value: ending }) => {
  // In a task of its own, where the bridge does not catch what is thrown.
  setTimeout(() => {
    for (let n = 0; n < 200; n++) bus.publish(new events.Reply(n));
    endings[ending]();
  });
});
