import { ANY, Bus } from "eventfall";
import { bridge } from "eventfall/bridge";
import * as events from "../events.js";

const bus = new Bus();
bridge(bus, self, { events, send: [{ type: Object, id: ANY }] });
bus.on(events.Point, ANY, (point) => bus.publish(new events.Reply(point.length), bus.currentId));
