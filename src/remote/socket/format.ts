// The messages on a socket. docs/formats.md describes their bytes.

import type { Catalog } from "../../catalog/catalog.js";
import { reasonOf } from "../../catalog/codec.js";
import { ByteReader } from "../../catalog/packet/byte-reader.js";
import { ByteWriter } from "../../catalog/packet/byte-writer.js";
import { TextCodec } from "../../catalog/text/text-codec.js";
import { EventfallError } from "../../core/errors.js";
import { idFromJson, idToJson, type RemoteId } from "../ids.js";
import { badMessage, checkVersion, VERSION } from "../wire.js";
import { type WireClass, WireClasses } from "./classes.js";
import { parseUntrusted } from "./untrusted-json.js";

/** The first byte of a message. None begins a text in UTF-8, so a text message is never taken for one of these. */
const HELLO = 0x80;
const ANSWER = 0x81;
const GOODBYE = 0x82;
const EVENT_AT_ROOT = 0x83;
const EVENT_AT_NUMBER = 0x84;
const EVENT_AT_JSON = 0x85;

const MARK = "eventfall";
/** What a hello may have, whatever `maxBytes` is. That is room for 16,000 classes. */
const MAX_HELLO_BYTES = 65_536;

export type Bytes = Uint8Array<ArrayBuffer>;

/** An event of which only the head has been read. */
export interface EventMessage {
  readonly kind: "event";
  readonly id: unknown;
  readonly wireClass: WireClass;
  readonly body: ByteReader;
}

export type Message = EventMessage | { kind: "hello" } | { kind: "goodbye"; code: string };

/** Whether a message is a hello that is not itself an answer to one. */
export const wantsAnswer = (bytes: Uint8Array): boolean => bytes[0] === HELLO;

export const isEvent = (bytes: Uint8Array): boolean => (bytes[0] as number) >= EVENT_AT_ROOT;

export class SocketFormat {
  readonly #classes: WireClasses;
  readonly #codec: TextCodec;
  /** Undefined while it is in use, since a getter or an `encode` may publish an event for the same link. */
  #writer: ByteWriter | undefined;

  constructor(
    catalog: Catalog,
    readonly maxBytes: number,
  ) {
    this.#classes = new WireClasses(catalog);
    // The other side is not to learn the paths of this one's files.
    this.#codec = new TextCodec(catalog, { stacks: false });
  }

  writeHello(isAnswer: boolean): Bytes {
    return this.#write((output) => {
      output.writeUint8(isAnswer ? ANSWER : HELLO);
      output.writeString(MARK);
      output.writeUint8(VERSION);
      for (const { hash } of this.#classes.all) output.writeUint32(hash);
    });
  }

  /** `code` is that of the error that ends the link, or empty. */
  writeGoodbye(code: string): Bytes {
    return this.#write((output) => {
      output.writeUint8(GOODBYE);
      output.writeString(code);
    });
  }

  writeEvent(event: object, id: RemoteId | null): Bytes {
    const { number, packet } = this.#classes.find(event) as WireClass;
    return this.#write((output) => {
      this.#writeId(id, output);
      output.writeUint16(number);
      if (packet) packet.write(event, output);
      else output.writeString(this.#codec.stringify(event, "event"));
    });
  }

  /** This and `readEvent` trust nothing, and throw only an `EventfallError`. */
  read(bytes: Uint8Array): Message {
    if (bytes.length > (isEvent(bytes) ? this.maxBytes : Math.max(this.maxBytes, MAX_HELLO_BYTES))) {
      const text = `A message has ${bytes.length} bytes, and maxBytes is ${this.maxBytes}. Raise it if that is right.`;
      throw new EventfallError("ERR_TOO_LARGE", text);
    }
    try {
      return this.#readMessage(new ByteReader(bytes));
    } catch (error) {
      throw toOurs(error);
    }
  }

  readEvent({ wireClass, body }: EventMessage): object {
    try {
      const event = wireClass.packet ? wireClass.packet.read(body) : this.#readText(wireClass, body);
      body.expectEnd();
      return event;
    } catch (error) {
      throw toOurs(error);
    }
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

  #readMessage(input: ByteReader): Message {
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
      default:
        throw new Error("it is not from eventfall");
    }
  }

  #readHead(id: unknown, input: ByteReader): EventMessage {
    const wireClass = this.#classes.all[input.readUint16()];
    if (!wireClass) throw new Error("its class is not in the catalog");
    return { kind: "event", id, wireClass, body: input };
  }

  #readText(wireClass: WireClass, input: ByteReader): object {
    const event = this.#codec.decode(this.#readJson(input), "event");
    // As text, a class that has a layout would escape its checks.
    if (typeof event === "object" && event !== null && this.#classes.find(event) === wireClass) return event;
    throw new Error(`its event is no ${wireClass.entry.name}`);
  }

  #readJson(input: ByteReader): unknown {
    return parseUntrusted(input.readString(), this.#classes.catalog);
  }

  #readHello(input: ByteReader): Message {
    if (input.readString() !== MARK) throw new Error("it is not from eventfall");
    checkVersion(input.readUint8());
    const hashes: number[] = [];
    while (!input.isAtEnd) hashes.push(input.readUint32());
    this.#classes.checkSame(hashes);
    return { kind: "hello" };
  }
}

function readGoodbye(input: ByteReader): Message {
  const code = input.readString();
  input.expectEnd();
  if (!/^(ERR_[A-Z_]{1,40})?$/.test(code)) throw new Error("its goodbye has no code");
  return { kind: "goodbye", code };
}

const toOurs = (error: unknown): EventfallError =>
  error instanceof EventfallError ? error : badMessage(reasonOf(error).slice(0, 200));
