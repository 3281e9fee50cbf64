import { mkdtempSync, rmSync } from "node:fs";
import { connect } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { PassThrough } from "node:stream";
import { stripVTControlCharacters } from "node:util";
import { Bus } from "eventfall";
import { serveConsole } from "eventfall/node";
import { expect, onTestFinished, vi } from "vitest";
import { dispatcherOf } from "../../../dist/core/dispatcher-key.js";

export class Click {
  constructor(public y: any = 0) {}
}
export class Saved {}
export class Unit {
  constructor(public name?: string) {}
}
export const events = { Click, Saved };

export function wired(options = {}): any {
  const bus = new Bus(options);
  const above = (click, y) => click.y < y;
  const route = { type: Click, id: "window", action: bus.republish };
  bus.register({ ...route, condition: above, conditionArgs: [40], actionArgs: ["toolbar"] });
  bus.register({ ...route, actionArgs: ["canvas"] });
  bus.on(Click, "toolbar", function save() {
    bus.publish(new Saved());
    bus.consume();
  });
  bus.on(Click, "canvas", function paint() {});
  bus.on(Saved, function toast() {});
  return bus;
}

export const isWatched = (bus) => dispatcherOf(bus).observer !== undefined;

export const until = (check: () => unknown) => vi.waitFor(check, { timeout: 10_000, interval: 5 });

export function scratch(): string {
  const folder = mkdtempSync(join(tmpdir(), "eventfall-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export async function served(bus, options) {
  const server = await serveConsole(bus, { events, ...options });
  onTestFinished(server.close);
  return server;
}

function clientOf(input, output) {
  const client = {
    input,
    output,
    raw: "",
    send: (text) => input.write(text),
    lines: () => stripVTControlCharacters(client.raw).split(/\r?\n/).slice(0, -1),
    sees: (text) => until(() => expect(stripVTControlCharacters(client.raw)).toContain(text)),
  };
  output.setEncoding("utf8").on("data", (text) => {
    client.raw += text;
  });
  return client;
}

export function clientAt(path) {
  const socket = connect({ path }).on("error", () => {});
  onTestFinished(() => void socket.destroy());
  return Object.assign(clientOf(socket, socket), { done: new Promise((resolve) => socket.on("close", resolve)) });
}

export async function onSocket(bus, options = {}) {
  const path = join(scratch(), "console.sock");
  const server = await served(bus, { path, ...options });
  return Object.assign(clientAt(path), { path, server });
}

export async function onStreams(bus, options = {}) {
  const [input, output] = [new PassThrough(), new PassThrough()];
  const server = await served(bus, { input, output, ...options });
  return Object.assign(clientOf(input, output), { server, done: server.done });
}

export const ways = [
  ["a socket", onSocket],
  ["streams", onStreams],
] as const;

/** The lines that a piped file gets. */
export async function piped(bus, file: string | Buffer, options = {}, open: any = onStreams): Promise<string[]> {
  const client = await open(bus, options);
  client.input.end(file);
  await client.done;
  return client.lines();
}

export const echo = { help: "Says it back", args: { text: "text" }, run: ({ text }) => `<${text}>` };
