import { expect, test } from "vitest";
import { messages, Ping, Pong, raise, recorded, route, wired } from "./support.js";

const quiet = { onError() {} };
const RAW = "\u001b[2J\n\u007f\u009b\u2028\u202e";
const ESCAPED = /\\u001b\[2J\\(n|u000a)\\u007f\\u009b\\u2028\\u202e/;
const entity = {};
class Odd {}
const options = { events: { Ping, Pong, [RAW]: Odd }, ids: { [RAW]: entity } };

const publishing = (event) => (bus) => bus.on(Ping, "a", () => bus.publish(event));
const errorWith = (fields) => Object.assign(new Error("no"), fields);
const throwing = (fields) => (bus) => bus.on(Ping, "a", () => raise(errorWith(fields)));

test.each([
  ["an ID", (bus) => route(bus, "a", RAW)],
  ["the name of an ID", (bus) => route(bus, "a", entity)],
  ["the name of a class", publishing(new Odd())],
  ["a field", publishing(new Pong(RAW))],
  ["a changed field", publishing(new Pong(RAW)), publishing(new Pong(1))],
  ["the key of a changed field", publishing(new Pong({ [RAW]: 1 })), publishing(new Pong({}))],
  ["the name of an error", throwing({ name: RAW })],
  ["the code of an error", throwing({ code: RAW })],
  ["the message of an error", throwing({ message: RAW })],
  ["a rejection", (bus) => bus.on(Ping, "a", () => Promise.reject(errorWith({ name: RAW })))],
])("a difference escapes the control characters in %s", async (_, before, after = () => {}) => {
  const drive = (bus) => bus.publishAsync(new Ping(), "a").catch(() => {});
  const text = await recorded(wired(before, quiet), drive, options);
  const [message, ...others] = await messages(wired(after, quiet), text, options);
  expect(others).toEqual([]);
  expect(message).toMatch(ESCAPED);
  expect(message).toMatch(/^[ -~]+$/);
});
