import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { connect, createServer, type Socket } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Bus } from "eventfall";
import { connectStream, StreamData, StreamEnd, StreamError, StreamLine } from "eventfall/node";
import { onTestFinished } from "vitest";

/** The path of a file in a folder that goes with the test. Without `content`, the file does not exist. */
export function scratchFile(content?: string | Uint8Array) {
  const folder = mkdtempSync(join(tmpdir(), "eventfall-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const path = join(folder, "file");
  if (content !== undefined) writeFileSync(path, content);
  return path;
}

/** The two ends of a loopback connection. */
export async function socketPair(options = {}): Promise<[Socket, Socket]> {
  const server = createServer(options).listen(0, "127.0.0.1");
  await once(server, "listening");
  const client = connect(server.address().port, "127.0.0.1");
  const [[accepted]] = await Promise.all([once(server, "connection"), once(client, "connect")]);
  server.close();
  onTestFinished(() => {
    // An end with unread data resets the other.
    for (const socket of [accepted, client]) socket.on("error", () => {}).destroy();
  });
  return [accepted, client];
}

export const END = Symbol("end");

/** Connects a stream, and logs its events: bytes, the text of a line, END, or an error. */
export function watch(stream, options = {}, bus = new Bus()) {
  const link = connectStream(bus, stream, { id: "io", ...options });
  const log = [];
  bus.on(StreamData, "io", ({ bytes }) => log.push(bytes));
  bus.on(StreamLine, "io", ({ text }) => log.push(text));
  bus.on(StreamEnd, "io", () => log.push(END));
  bus.on(StreamError, "io", ({ error }) => log.push(error));
  return { bus, link, log };
}

/** Node's arguments for running `code` as a module that has eventfall's names at hand. */
export const program = (code: string) => [
  "--input-type=module",
  "--eval",
  `import { Bus } from "eventfall";
   import { connectStream, fromSignals, ProcessSignal, StreamError, StreamLine } from "eventfall/node";
   const bus = new Bus();
   ${code}`,
];
