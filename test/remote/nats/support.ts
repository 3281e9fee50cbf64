import { fork } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { jetstreamManager } from "@nats-io/jetstream";
import { connect } from "@nats-io/transport-node";
import { natsQueue } from "eventfall/nats";
import { onTestFinished } from "vitest";
import { startNatsServer } from "../../support/nats.js";
import * as events from "../events.js";
import { errorsOf, watchedBus } from "../support.js";

/** A server for one test. `config` is the text of a configuration file. */
export async function ownServer(config = "", flags: string[] = []) {
  const folder = mkdtempSync(join(tmpdir(), "eventfall-config-"));
  writeFileSync(join(folder, "nats.conf"), config);
  const server = await startNatsServer(config ? ["-c", join(folder, "nats.conf"), ...flags] : flags);
  onTestFinished(async () => {
    await server.close();
    rmSync(folder, { recursive: true });
  });
  return server;
}

export async function connectTo({ address }, options = {}) {
  const connection = await connect({ servers: address, maxReconnectAttempts: -1, reconnectTimeWait: 50, ...options });
  onTestFinished(() => connection.close());
  return connection;
}

/** A bus with the queue "q", on a connection of its own. */
export async function machine(server, options = {}, connectOptions = {}) {
  const watched = watchedBus();
  const connection = await connectTo(server, connectOptions);
  const queue = await natsQueue(watched.bus, connection, { events, name: "q", ...options });
  onTestFinished(() => queue.close({ force: true }));
  return { ...watched, ...errorsOf(queue), connection, queue };
}

/** What an operator sees of the queue "q". */
export async function operator(server, connectOptions = {}) {
  const manager = await jetstreamManager(await connectTo(server, connectOptions), { checkAPI: false });
  const state = async (part) => (await manager.streams.info(`eventfall-${part}-q`)).state;
  return {
    manager,
    state,
    count: async (part) => (await state(part)).messages,
    read: (part, seq) => manager.streams.getMessage(`eventfall-${part}-q`, { seq }),
    store: (action, data) => manager.jetstream().publish(`eventfall.q.jobs.${action}`, data),
  };
}

/** A process that serves the queue "q", and adds a line to the file `log` as each job begins. */
export function workerProcess({ address }, log: string, options = {}) {
  const child = fork(new URL("./worker-process.js", import.meta.url), [address, log, JSON.stringify(options)], {
    execArgv: [],
  });
  onTestFinished(() => void child.kill("SIGKILL"));
  return child;
}

export function logFile() {
  const folder = mkdtempSync(join(tmpdir(), "eventfall-log-"));
  onTestFinished(() => rmSync(folder, { recursive: true, maxRetries: 3 }));
  writeFileSync(join(folder, "log"), "");
  return join(folder, "log");
}
