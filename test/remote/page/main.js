import { ANY, Bus } from "eventfall";
import { bridge } from "eventfall/bridge";
import * as events from "../events.js";

/** Joins a new bus to `port`, and lists what visits it and what goes wrong. */
function join(port, options) {
  const bus = new Bus();
  const seen = [];
  const codes = [];
  const link = bridge(bus, port, { events, send: [{ type: Object, id: ANY }], ...options });
  link.status.on("error", ({ code }) => codes.push(code));
  bus.on(Object, ANY, (event) => seen.push([event.constructor.name, event.value, String(bus.currentId)]));
  return { bus, seen, codes, port, link };
}

const startWorker = () => new Worker(new URL("./worker.js", import.meta.url), { type: "module" });

Object.assign(globalThis, { events, join, startWorker });
