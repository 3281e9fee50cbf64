// Draws a picture row by row on three worker processes, and kills one of them half way.
// With the address of a nats-server, it starts nothing and leaves the rows to the workers that you run.
import { type ChildProcess, fork } from "node:child_process";
import { connect } from "@nats-io/transport-node";
import { Bus } from "eventfall";
import { natsBridge, natsQueue } from "eventfall/nats";
import { findNatsServer, NO_NATS_SERVER, startNatsServer } from "../../test/support/nats.js";
import type { draw } from "./draw.js";
import * as events from "./events.js";

const ROWS = 24;
const COLUMNS = 72;
const STEPS = 2_000_000;

const given: string | undefined = process.argv[2];
if (!given && !findNatsServer()) {
  console.error(NO_NATS_SERVER);
  process.exit(1);
}
const server = given ? undefined : await startNatsServer();
const servers = given ?? (server?.address as string);

const bus = new Bus();
const connection = await connect({ servers, maxReconnectAttempts: -1 });
const link = await natsBridge(bus, connection, { events, subject: "demo.news", accept: [{ type: events.RowBegun }] });
const queue = await natsQueue(bus, connection, { events, name: "demo" });
bus.register({ type: events.RowWanted, action: queue.action<typeof draw>("draw"), actionArgs: [STEPS] });

const jobs = Array.from({ length: ROWS }, (_, row) =>
  bus.publishAsync(new events.RowWanted({ row, rows: ROWS, columns: COLUMNS })),
);
console.log(`Published ${ROWS} jobs to ${servers}. They wait for a worker.`);

const startWorker = (): ChildProcess => fork(new URL("./worker.ts", import.meta.url), [servers]);
const workers: ChildProcess[] = server ? [startWorker(), startWorker(), startWorker()] : [];

const begun = new Set<number>();
bus.on(events.RowBegun, ({ row, worker }) => {
  if (begun.has(row)) console.log(`Worker ${worker} has taken over row ${row}.`);
  else if (row === ROWS / 2 && workers.find(({ pid }) => pid === worker)?.kill("SIGKILL"))
    console.log(`Killed worker ${worker} in the middle of row ${row}.`);
  begun.add(row);
});

for (const { results } of await Promise.all(jobs)) {
  const { text, worker } = results[0] as events.Row;
  console.log(`${text}  worker ${worker}`);
}

await queue.close();
await link.close();
await connection.close();
for (const worker of workers) worker.kill();
await server?.close();
