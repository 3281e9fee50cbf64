// A working machine: `npx tsx demos/cluster/worker.ts <address of nats-server>`.
import { connect } from "@nats-io/transport-node";
import { Bus } from "eventfall";
import { natsBridge, natsQueue } from "eventfall/nats";
import { Pool } from "eventfall/parallel";
import type { draw } from "./draw.js";
import * as events from "./events.js";

const servers: string | undefined = process.argv[2];
if (!servers) throw new Error("Give the address of a nats-server, such as 127.0.0.1:4222.");
// A worker that the demo started ends with it.
process.once("disconnect", () => process.exit());

const bus = new Bus();
const connection = await connect({ servers, maxReconnectAttempts: -1 });
const pool = new Pool(bus, { events, eventsModule: new URL("./events.js", import.meta.url), threads: 1 });
const drawOnThread = pool.action<typeof draw>(new URL("./draw.js", import.meta.url), "draw");

await natsBridge(bus, connection, { events, subject: "demo.news", send: [{ type: events.RowBegun }], accept: [] });
const queue = await natsQueue(bus, connection, { events, name: "demo" });
await queue.serve(
  {
    draw(wanted: events.RowWanted, steps: number): Promise<events.Row> {
      bus.publish(new events.RowBegun({ row: wanted.row, worker: process.pid }));
      return drawOnThread(wanted, steps);
    },
  },
  // A short lease, so that the demo need not wait ten seconds for a killed worker's row.
  { concurrency: 1, lease: 3000, accept: [{ type: events.RowWanted }] },
);
