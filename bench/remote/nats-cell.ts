// Both ends of a NATS benchmark: this process, and a second one that it starts. It runs as a bundle.
import { fork } from "node:child_process";
import { once } from "node:events";
import { setImmediate } from "node:timers/promises";
import { connect } from "@nats-io/transport-node";
import { report } from "../support/cell.js";
import { links } from "./nats-links.js";
import { queues, runJobs } from "./nats-queues.js";
import { farSide, nearSide } from "./traffic.js";

const { servers, contender, pace, inFlight, time } = JSON.parse(process.argv[2] as string);
const connection = await connect({ servers, noEcho: true, noAsyncTraces: true });
const queue = inFlight === undefined ? undefined : queues[contender];
const join = links[contender]?.(connection);
if (!join) throw new Error(`There is no contender "${contender}".`);

if (process.send) {
  await (queue ? queue.worker(connection, inFlight) : farSide(join));
  process.send("ready");
  process.once("disconnect", () => process.exit());
} else {
  await once(fork(new URL(import.meta.url), process.argv.slice(2), { execArgv: [] }), "message");
  if (queue) report(await runJobs(await queue.publisher(connection), inFlight, time));
  else report(await nearSide(join, pace, setImmediate, time));
  process.exit();
}
