import { TextDecoder } from "node:util";

/** Turns chunks into text, whatever character a border cuts. It is UTF-8, unless a byte order mark says UTF-16. */
export class Decoder {
  #decoder: TextDecoder | undefined;
  /** The first byte, while it is not known whether it begins a mark. */
  #held: Uint8Array = new Uint8Array();

  write(chunk: Uint8Array): string {
    if (this.#decoder) return this.#decoder.decode(chunk, { stream: true });
    const start = Buffer.concat([this.#held, chunk]);
    const [first = 0xff, second] = start;
    if (second === undefined && first >= 0xfe) {
      this.#held = start;
      return "";
    }
    const mark = start.toString("hex", 0, 2);
    // The mark stays in the text, to be dropped in the same place as that of a stream that decodes for itself.
    this.#decoder = new TextDecoder(ENCODINGS[mark] ?? "utf-8", { ignoreBOM: true });
    return this.write(start);
  }

  /** What is left when the bytes have ended: U+FFFD if they end within a character. */
  end(): string {
    return this.#decoder ? this.#decoder.decode() : new TextDecoder().decode(this.#held);
  }
}

const ENCODINGS: Readonly<Record<string, string>> = { fffe: "utf-16le", feff: "utf-16be" };
