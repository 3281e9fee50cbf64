// A Web Worker with a bus of its own, which plans paths without holding up a frame.
import { Bus } from "eventfall";
import { bridge } from "eventfall/bridge";
import { events, PathFound, PathWanted } from "./events.js";
import { findPath } from "./paths.js";

const bus = new Bus();
bus.on(PathWanted, ({ squad, from }) => bus.publish(new PathFound(squad, findPath(from))));
bridge(bus, self, { events, send: [{ type: PathFound }] });
