// Both ends of the port benchmark in Node: the main thread, and its worker. It runs as a bundle.
import { setImmediate } from "node:timers/promises";
import { parentPort, Worker } from "node:worker_threads";
import { report } from "../support/cell.js";
import { joinPort } from "./port-sides.js";
import { farSide, nearSide } from "./traffic.js";

const { contender, pace, time } = JSON.parse(process.argv[2] as string);
const port = parentPort ?? new Worker(new URL(import.meta.url), { argv: process.argv.slice(2), execArgv: [] });
const join = joinPort(contender, port, (take) => port.on("message", take));

if (parentPort) await farSide(join);
else {
  report(await nearSide(join, pace, setImmediate, time));
  process.exit();
}
