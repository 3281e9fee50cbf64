import { appendFileSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
import { connect } from "@nats-io/transport-node";
import { Bus } from "eventfall";
import { natsQueue } from "eventfall/nats";
import * as events from "../events.js";

const [servers, log, options] = process.argv.slice(2);
const { hangs, ...serveOptions } = JSON.parse(options);
const connection = await connect({ servers, maxReconnectAttempts: -1, reconnectTimeWait: 100 });
const queue = await natsQueue(new Bus(), connection, { events, name: "q" });

async function double({ value }, milliseconds) {
  appendFileSync(log, `${value}\n`);
  if (hangs) await new Promise(() => {});
  if (value === "poison") process.kill(process.pid, "SIGKILL");
  await setTimeout(milliseconds);
  return value * 2;
}

// The test reads what went wrong from the server and from the log.
queue.status.on("error", () => {});
await queue.serve({ double }, serveOptions);
process.once("disconnect", async () => {
  await queue.close();
  await connection.close();
});
