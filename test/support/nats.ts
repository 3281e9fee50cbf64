import { type ChildProcess, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { setTimeout } from "node:timers/promises";

/** A nats-server of our own, with JetStream, on a free loopback port and a temporary store. */
export interface NatsServer {
  /** Such as `127.0.0.1:41234`. */
  readonly address: string;
  /** Ends the process, and keeps its store. */
  stop(signal?: NodeJS.Signals): Promise<void>;
  /** Makes it hang with its connections open, until it is stopped with SIGKILL. */
  freeze(): Promise<void>;
  /** Starts it again on the same port, with the store that it had unless `empty` is set. */
  start(options?: { empty?: boolean }): Promise<void>;
  /** Ends the process and removes its store. */
  close(): Promise<void>;
}

export const NO_NATS_SERVER: string =
  "No nats-server was found. Install it (on Debian: apt-get install nats-server), or set NATS_SERVER to its path.";

/** The program that `NATS_SERVER` names, or else the one on the PATH or where Debian puts it. */
export function findNatsServer(): string | undefined {
  const { NATS_SERVER } = process.env;
  const candidates = NATS_SERVER ? [NATS_SERVER] : ["nats-server", "/usr/sbin/nats-server"];
  return candidates.find((program) => spawnSync(program, ["--version"]).status === 0);
}

/** `flags` are further arguments for the server. */
export async function startNatsServer(flags: string[] = []): Promise<NatsServer> {
  const program = findNatsServer();
  if (!program) throw new Error(NO_NATS_SERVER);
  const store = mkdtempSync(join(tmpdir(), "eventfall-nats-"));
  const removeStore = (): void => rmSync(store, { recursive: true, force: true, maxRetries: 3 });
  // The server takes -1 to mean any free port.
  let port = "-1";
  let child: ChildProcess | undefined;

  const abandon = (): void => {
    child?.kill("SIGKILL");
    removeStore();
  };
  const server: NatsServer = {
    get address(): string {
      return `127.0.0.1:${port}`;
    },
    async start({ empty = false } = {}): Promise<void> {
      if (empty) removeStore();
      child = spawn(program, ["-a", "127.0.0.1", "-p", port, "-js", "-sd", store, ...flags], {
        stdio: ["ignore", "ignore", "pipe"],
      });
      port = await portOf(child);
    },
    async stop(signal = "SIGTERM"): Promise<void> {
      if (child?.kill(signal)) await once(child, "exit");
    },
    async freeze(): Promise<void> {
      // On Linux the signal takes effect a moment later, and the server may answer a ping meanwhile.
      if (child?.kill("SIGSTOP") && process.platform === "linux") while (!isStopped(child)) await setTimeout(1);
    },
    async close(): Promise<void> {
      process.off("exit", abandon);
      await server.stop("SIGKILL");
      removeStore();
    },
  };
  process.once("exit", abandon);
  await server.start();
  return server;
}

const isStopped = ({ pid }: ChildProcess): boolean => readFileSync(`/proc/${pid}/stat`, "utf8").includes(") T ");

/** Reads the server's log until it is ready. */
function portOf(child: ChildProcess): Promise<string> {
  return new Promise((resolve, reject) => {
    let log = "";
    createInterface({ input: child.stderr as NodeJS.ReadableStream }).on("line", (line) => {
      log += `${line}\n`;
      const port = /client connections on 127\.0\.0\.1:(\d+)/.exec(line)?.[1];
      if (port) resolve(port);
    });
    child.once("error", reject);
    child.once("close", () => reject(new Error(`nats-server ended before it was ready:\n${log}`)));
  });
}
