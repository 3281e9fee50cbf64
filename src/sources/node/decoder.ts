import { TextDecoder } from "node:util";

/**
 * Decodes chunks to text, even if a character is split between chunks. It reads UTF-8, or UTF-16 after a byte order
 * mark.
 */
export class Decoder {
  #decoder: TextDecoder | undefined;
  /** The first byte, kept until the second shows whether the two are a byte order mark. */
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
    // The byte order mark stays in the text, as it does for a stream with `setEncoding`. The caller drops it in both
    // cases.
    this.#decoder = new TextDecoder(ENCODINGS[mark] ?? "utf-8", { ignoreBOM: true });
    return this.write(start);
  }

  /** What is left when the bytes have ended: U+FFFD if they end within a character. */
  end(): string {
    return this.#decoder ? this.#decoder.decode() : new TextDecoder().decode(this.#held);
  }
}

const ENCODINGS: Readonly<Record<string, string>> = { fffe: "utf-16le", feff: "utf-16be" };
