// Jobs and results as text. A job is stored data: every later release must read what this one writes.
//
//   {"eventfall":1,"kind":"job","action":"render","from":"<publisher>","job":7}
//   <{ id, event, args } in the text encoding>
//
//   {"eventfall":1,"kind":"result","job":7,"ok":true}
//   <the value in the text encoding, or with "ok":false what was thrown>
//
// Unknown fields are ignored. `from` and `job` keep their place and meaning in every version, so that a worker can
// reply with an error to a job that it cannot read.

import { Buffer } from "node:buffer";
import type { Catalog } from "../../../catalog/catalog.js";
import { TextCodec } from "../../../catalog/text/text-codec.js";
import { fromThrown, toThrown } from "../../../catalog/thrown.js";
import type { BusId } from "../../../core/keys.js";
import { isRecord } from "../../../support/json.js";
import { fromWireId, toWireId } from "../../ids.js";
import { checkArrived } from "../../link.js";
import { badMessage, VERSION } from "../../wire.js";
import { checkHead, MAX_BYTES, parseLine, readBody, readHead, tooManyBytes } from "../message-format.js";
import { isName } from "./names.js";

/** The name of the publisher that waits for a job's result, and the number that this publisher gave the job. */
export interface Ticket {
  readonly from: string;
  readonly job: number;
}

/** What a served function is called with. */
export interface Call {
  readonly id: BusId;
  readonly event: object;
  readonly args: unknown[];
}

/** What a call returned or, if not `ok`, threw. */
export interface JobOutcome {
  readonly ok: boolean;
  readonly value: unknown;
}

/** Room for the NATS headers that go with a job, which count toward the server's limit. */
const HEADER_BYTES = 128;

/** The ticket in a head of any version, if it has one. `from` goes into a subject, so it must be a plain name. */
export function ticketOf(head: unknown): Ticket | undefined {
  if (!isRecord(head) || !isName(head.from) || !Number.isSafeInteger(head.job)) return undefined;
  return { from: head.from, job: head.job as number };
}

export class JobFormat {
  readonly #codec: TextCodec;

  constructor(readonly catalog: Catalog) {
    this.#codec = new TextCodec(catalog, { maxLength: MAX_BYTES });
  }

  writeJob(action: string, { from, job }: Ticket, { id, event, args }: Call, maxBytes: number): Uint8Array {
    const wireId = toWireId(id);
    if (!this.catalog.find(event)) throw this.catalog.refusal(event, "the event");
    const body = this.#codec.stringify({ id: wireId, event, args }, "job");
    return join({ eventfall: VERSION, kind: "job", action, from, job }, body, "The job", maxBytes - HEADER_BYTES);
  }

  /** `head` is what `readHead` made of `data`, which was stored for `action`. */
  readJob(head: unknown, data: Uint8Array, action: string): Call {
    checkHead(head, "job");
    if (head.action !== action) throw badMessage(`it is stored for "${action}", but names another action`);
    const body = this.#codec.parse(onlyLine(data), "job");
    if (!isRecord(body) || !Array.isArray(body.args)) throw badMessage("its second line is not { id, event, args }");
    checkArrived(body.event, this.catalog);
    return { id: fromWireId(body.id), event: body.event, args: body.args };
  }

  /** If the outcome cannot be encoded or is too large, the error that says so is written in its place. */
  writeResult(job: number, { ok, value }: JobOutcome, maxBytes: number): Uint8Array {
    const head = { eventfall: VERSION, kind: "result", job, ok };
    try {
      if (ok) return join(head, this.#codec.stringify(value, "result"), "The result", maxBytes);
      return join(head, JSON.stringify(toThrown(value, this.catalog)), "The job's error", maxBytes);
    } catch (error) {
      return join({ ...head, ok: false }, JSON.stringify(toThrown(error)), "The job's error", maxBytes);
    }
  }

  /** Throws only if the job's number cannot be read. Any other error is returned as that job's failure. */
  readResult(data: Uint8Array): { job: number; outcome: JobOutcome } {
    const head = readHead(data);
    if (!isRecord(head) || typeof head.job !== "number") throw badMessage("it is not the result of a job");
    const { job } = head;
    try {
      checkHead(head, "result");
      const line = onlyLine(data);
      const ok = head.ok === true;
      const value = ok
        ? this.#codec.parse(line, "result")
        : fromThrown(parseLine(line, "its second line"), this.catalog);
      return { job, outcome: { ok, value } };
    } catch (value) {
      return { job, outcome: { ok: false, value } };
    }
  }
}

function join(head: object, body: string, what: string, maxBytes: number): Uint8Array {
  const data = Buffer.from(`${JSON.stringify(head)}\n${body}`);
  if (data.length > maxBytes) throw tooManyBytes(what, data.length, maxBytes);
  return data;
}

function onlyLine(data: Uint8Array): string {
  const lines = readBody(data);
  if (lines.length !== 1) throw badMessage("it does not have two lines");
  return lines[0] as string;
}
