import { Bus } from "eventfall";
import { record, replay } from "eventfall/inspect";
import { expect } from "vitest";

export class Ping {
  constructor(public value: any = 0) {}
}
export class Pong {
  constructor(public value: any = 0) {}
}
export const events = { Ping, Pong };

export function wired(wire: (bus: any) => unknown = () => {}, options = {}): any {
  const bus = new Bus(options);
  wire(bus);
  return bus;
}

export const route = (bus, id, newId) => bus.register({ type: Ping, id, action: bus.republish, actionArgs: [newId] });

/** The recording of what `drive` does to `bus`. */
export async function recorded(bus, drive: (bus: any) => unknown, options = {}) {
  const recorder = record(bus, { events, ...options });
  await drive(bus);
  return recorder.stop();
}

export const messages = async (bus, text, options = {}) =>
  (await replay(bus, text, { events, ...options })).differences.map(({ message }) => message);

/** The lines between the header and the end. */
export const body = (text: string): any[] =>
  text
    .trim()
    .split("\n")
    .slice(1, -1)
    .map((line) => JSON.parse(line));

export const failure = (code, message = "", more = {}) =>
  expect.objectContaining({ code, message: expect.stringContaining(message), ...more });

export function raise(error): never {
  throw error;
}
