// The messages on a socket. docs/reference/formats.md describes their bytes.

import type { Catalog } from "../../catalog/catalog.js";
import { ByteReader } from "../../catalog/packet/byte-reader.js";
import { ByteWriter } from "../../catalog/packet/byte-writer.js";
import { TextCodec } from "../../catalog/text/text-codec.js";
import { EventfallError } from "../../core/errors.js";
import { idFromJson, idToJson, type RemoteId } from "../ids.js";
import { checkVersion, VERSION } from "../wire.js";
import { type WireClass, WireClasses } from "./classes.js";
import { CostLimits } from "./costs.js";
import { parseUntrusted } from "./untrusted-json.js";

/**
 * The first byte of a message. No UTF-8 text starts with one of these bytes, so a text message is never mistaken for
 * ours.
 */
const HELLO = 0x80;
const ANSWER = 0x81;
const GOODBYE = 0x82;
const EVENT_AT_ROOT = 0x83;
const EVENT_AT_NUMBER = 0x84;
const EVENT_AT_JSON = 0x85;
const PING = 0x86;
const PONG = 0x87;

const MARK = "eventfall";
/** A hello may be this large even if `maxBytes` is smaller. That is room for 16,000 classes. */
const MAX_HELLO_BYTES = 65_536;

export type Bytes = Uint8Array<ArrayBuffer>;

/** An event of which only the head has been read. */
export interface EventMessage {
  readonly kind: "event";
  readonly id: unknown;
  readonly wireClass: WireClass;
  readonly body: ByteReader;
}

export type SocketMessage = EventMessage | { kind: "hello" | "ping" | "pong" } | { kind: "goodbye"; code: string };

/** Whether a message is a hello, and not the answer to one. */
export const isHello = (bytes: Uint8Array): boolean => bytes[0] === HELLO;

export const isEvent = (bytes: Uint8Array): boolean =>
  (bytes[0] as number) >= EVENT_AT_ROOT && (bytes[0] as number) <= EVENT_AT_JSON;

export const writePing = (): Bytes => Uint8Array.of(PING);

export const writePong = (): Bytes => Uint8Array.of(PONG);

export class SocketFormat {
  readonly classes: WireClasses;
  readonly #codec: TextCodec;
  /** Undefined while it is in use, since a getter or an `encode` may publish an event for the same link. */
  #writer: ByteWriter | undefined;

  constructor(
    catalog: Catalog,
    readonly maxBytes: number,
  ) {
    this.classes = new WireClasses(catalog);
    // Stacks are left out, so that the other side does not learn this side's file paths.
    this.#codec = new TextCodec(catalog, { stacks: false, newCostCheck: () => new CostLimits() });
  }

  writeHello(isAnswer: boolean): Bytes {
    return this.#write((output) => {
      output.writeUint8(isAnswer ? ANSWER : HELLO);
      output.writeString(MARK);
      output.writeUint8(VERSION);
      for (const { hash } of this.classes.all) output.writeUint32(hash);
    });
  }

  /** `code` is the code of the error that ends the link, or empty for a normal close. */
  writeGoodbye(code: string): Bytes {
    return this.#write((output) => {
      output.writeUint8(GOODBYE);
      output.writeString(code);
    });
  }

  writeEvent(event: object, id: RemoteId | null): Bytes {
    const { number, packet } = this.classes.find(event) as WireClass;
    return this.#write((output) => {
      this.#writeId(id, output);
      output.writeUint16(number);
      if (packet) packet.write(event, output);
      else output.writeString(this.#codec.stringify(event, "event"));
    });
  }

  /**
   * Reads an untrusted message. Errors from this and from `readEvent` may quote the message, so pass them to
   * `fitForLog`.
   */
  read(bytes: Uint8Array): SocketMessage {
    if (bytes.length > (isEvent(bytes) ? this.maxBytes : Math.max(this.maxBytes, MAX_HELLO_BYTES))) {
      const text = `A message has ${bytes.length} bytes, and maxBytes is ${this.maxBytes}. Raise it if that is right.`;
      throw new EventfallError("ERR_TOO_LARGE", text);
    }
    const input = new ByteReader(bytes);
    switch (input.readUint8()) {
      case EVENT_AT_ROOT:
        return this.#readHead(null, input);
      case EVENT_AT_NUMBER:
        return this.#readHead(input.readUint32(), input);
      case EVENT_AT_JSON:
        return this.#readHead(idFromJson(this.#readJson(input), this.#codec), input);
      case HELLO:
      case ANSWER:
        return this.#readHello(input);
      case GOODBYE:
        return readGoodbye(input);
      case PING:
      case PONG:
        input.expectEnd();
        return { kind: bytes[0] === PING ? "ping" : "pong" };
      default:
        throw new Error("it is not from eventfall");
    }
  }

  readEvent({ wireClass, body }: EventMessage): object {
    const event = wireClass.packet ? wireClass.packet.read(body) : this.#readText(wireClass, body);
    body.expectEnd();
    return event;
  }

  #write(write: (output: ByteWriter) => void): Bytes {
    const output = this.#writer ?? new ByteWriter();
    this.#writer = undefined;
    write(output);
    this.#writer = output;
    return output.finish();
  }

  #writeId(id: RemoteId | null, output: ByteWriter): void {
    if (id === null) output.writeUint8(EVENT_AT_ROOT);
    else if (typeof id === "number" && id >>> 0 === id) {
      output.writeUint8(EVENT_AT_NUMBER);
      output.writeUint32(id);
    } else {
      output.writeUint8(EVENT_AT_JSON);
      output.writeString(idToJson(id, this.#codec));
    }
  }

  #readHead(id: unknown, input: ByteReader): EventMessage {
    const wireClass = this.classes.all[input.readUint16()];
    if (!wireClass) throw new Error("its class is not in the catalog");
    return { kind: "event", id, wireClass, body: input };
  }

  #readText(wireClass: WireClass, input: ByteReader): object {
    const event = this.#codec.decode(this.#readJson(input), "event");
    // The class must be the one that the head named. Otherwise a class with a layout could be sent as text, and skip
    // its checks.
    if (typeof event === "object" && event !== null && this.classes.find(event) === wireClass) return event;
    throw new Error(`its event is no ${wireClass.entry.name}`);
  }

  #readJson(input: ByteReader): unknown {
    return parseUntrusted(input.readString(), this.classes.catalog);
  }

  #readHello(input: ByteReader): SocketMessage {
    if (input.readString() !== MARK) throw new Error("it is not from eventfall");
    checkVersion(input.readUint8());
    const hashes: number[] = [];
    while (!input.isAtEnd) hashes.push(input.readUint32());
    this.classes.checkSame(hashes);
    return { kind: "hello" };
  }
}

function readGoodbye(input: ByteReader): SocketMessage {
  const code = input.readString();
  input.expectEnd();
  if (!/^(ERR_[A-Z_]{1,40})?$/.test(code)) throw new Error("its goodbye has no code");
  return { kind: "goodbye", code };
}
