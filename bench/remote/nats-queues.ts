import { type Consumer, jetstreamManager } from "@nats-io/jetstream";
import { type NatsConnection, nanos } from "@nats-io/transport-node";
import { Bus } from "eventfall";
import { natsQueue } from "eventfall/nats";
import { type Envelope, events, type Moved, sample, unwrap, wrap } from "./events.js";
import { ID, rate } from "./traffic.js";

type Submit = (event: Moved) => Promise<unknown>;

interface Contender {
  publisher(connection: NatsConnection): Promise<Submit>;
  worker(connection: NatsConnection, concurrency: number): Promise<void>;
}

const weigh = (event: Moved): number => event.weight();

const eventfall: Contender = {
  async publisher(connection) {
    const bus = new Bus();
    const queue = await natsQueue(bus, connection, { events, name: "bench" });
    bus.on(events.Moved, ID, queue.action("weigh"));
    return async (event) => (await bus.publishAsync(event, ID)).results[0];
  },
  async worker(connection, concurrency) {
    const queue = await natsQueue(new Bus(), connection, { events, name: "bench" });
    await queue.serve({ weigh }, { concurrency });
  },
};

/** A subject for each function and for each publisher, as any queue with more than one of them needs. */
async function workQueue(connection: NatsConnection, name: string, last: string): Promise<Consumer> {
  const manager = await jetstreamManager(connection);
  await manager.streams.add({ name, subjects: [`${name}.>`], retention: "workqueue" });
  await manager.consumers.add(name, {
    durable_name: name,
    filter_subject: `${name}.${last}`,
    ack_policy: "explicit",
    ack_wait: nanos(10_000),
    max_ack_pending: -1,
  });
  return manager.jetstream().consumers.get(name, name);
}

/**
 * The same guarantees by hand. A job is stored under a key against repeats, its result is stored before the job is
 * acknowledged, and the result is acknowledged in turn. It checks nothing, and puts no bound on the jobs that it runs.
 */
const bare: Contender = {
  async publisher(connection) {
    const client = (await jetstreamManager(connection)).jetstream();
    const waiting = new Map<number, (value: unknown) => void>();
    let last = 0;
    await (await workQueue(connection, "results", "publisher")).consume({
      max_messages: 1024,
      callback(message) {
        const { job, value } = message.json<{ job: number; value: unknown }>();
        waiting.get(job)?.(value);
        waiting.delete(job);
        message.ack();
      },
    });
    return (event) =>
      new Promise((resolve, reject) => {
        const job = ++last;
        waiting.set(job, resolve);
        client
          .publish("jobs.weigh", JSON.stringify({ job, event: wrap(event, ID) }), { msgID: `${job}` })
          .catch(reject);
      });
  },
  async worker(connection, concurrency) {
    const client = (await jetstreamManager(connection)).jetstream();
    await (await workQueue(connection, "jobs", "weigh")).consume({
      max_messages: concurrency,
      callback(message) {
        const { job, event } = message.json<{ job: number; event: Envelope }>();
        const value = weigh(unwrap(event) as Moved);
        void client.publish("results.publisher", JSON.stringify({ job, value })).then(() => message.ack());
      },
    });
  },
};

export const queues: Record<string, Contender> = { eventfall, bare };

/** Jobs a second, with `inFlight` of them published and unanswered at any time. */
export async function runJobs(submit: Submit, inFlight: number, time: number): Promise<number> {
  async function lane(): Promise<void> {
    for (let n = 0; n < 10; n++) {
      const event = sample(n);
      if ((await submit(event)) !== event.weight()) throw new Error("A job had the wrong result.");
    }
  }
  const round = async (): Promise<number> => 10 * (await Promise.all(Array.from({ length: inFlight }, lane))).length;
  await rate(round, time);
  return rate(round, time);
}
