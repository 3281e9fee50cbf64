import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { Catalog } from "../../../dist/catalog/catalog.js";
import { readHead } from "../../../dist/remote/nats/message-format.js";
import { JobFormat, ticketOf } from "../../../dist/remote/nats/queue/job-format.js";
import * as events from "../events.js";
import { coded } from "../support.js";

// Queues hold jobs like this one. The file must never change: a new version gets a file of its own beside it.
const golden = readFileSync(new URL("./job-v1.jsonl", import.meta.url), "utf8").replaceAll("\r", "");
const format = new JobFormat(new Catalog(events));
const ticket = { from: "0123456789abcdef01234567", job: 1 };
const at = new events.Point(3, 4);
const tags = new Map([["größe", Uint8Array.of(1, 2)]]);
const event = new events.Note({ at, again: at, when: new Date("2001-02-03T04:05:06Z"), tags, none: undefined });
const call = { id: 7n, event, args: ["fast", Number.NaN] };

const read = (text: string) => format.readJob(readHead(Buffer.from(text)), Buffer.from(text), "render");
const text = (data: Uint8Array) => Buffer.from(data).toString();

test("a job of version 1 is read", () => {
  const job: any = read(golden);
  expect(job).toStrictEqual(call);
  expect(job.event.value.again).toBe(job.event.value.at);
  expect(ticketOf(readHead(Buffer.from(golden)))).toEqual(ticket);
});

test("a job is written as version 1", () => {
  const parsed = (lines: string) => lines.split("\n").map((line) => JSON.parse(line));
  expect(parsed(text(format.writeJob("render", ticket, call, 10_000)))).toEqual(parsed(golden.trimEnd()));
});

test("a job that was saved with a byte order mark, CRLF and blank lines is the same job", () => {
  expect(read(`\ufeff${golden.replaceAll("\n", "\r\n\r\n")}`)).toStrictEqual(call);
});

test("fields that a later release may add are passed over", () => {
  const later = golden.replace('"job":1', '"job":1,"trace":"x"').replace('"NaN"]', '"NaN"],"extra":1');
  expect(read(later)).toStrictEqual(call);
});

test("results of version 1 are written and read", () => {
  const result = '{"eventfall":1,"kind":"result","job":1,"ok":true}\n{"json":{"$class":"Point","x":3,"y":4}}';
  const failure =
    '{"eventfall":1,"kind":"result","job":2,"ok":false}\n' +
    '{"kind":"error","builtIn":"RangeError","fields":[["name","RangeError"],["message","far"]]}';
  const error = new RangeError("far");
  delete error.stack;
  expect(text(format.writeResult(1, { ok: true, value: at }, 10_000))).toBe(result);
  expect(text(format.writeResult(2, { ok: false, value: error }, 10_000))).toBe(failure);
  expect(format.readResult(Buffer.from(result))).toStrictEqual({ job: 1, outcome: { ok: true, value: at } });
  expect(format.readResult(Buffer.from(failure))).toStrictEqual({ job: 2, outcome: { ok: false, value: error } });
});

test("a result of an unknown version still settles its job", () => {
  const { job, outcome } = format.readResult(Buffer.from('{"eventfall":2,"job":5}\n?'));
  expect([job, outcome]).toEqual([5, { ok: false, value: coded("ERR_UNKNOWN_VERSION") }]);
});

test.each(["a.b", ">", "a b", "", 5])("a job cannot send its result to the subject %j", (from) => {
  expect(ticketOf({ from, job: 1 })).toBeUndefined();
});
