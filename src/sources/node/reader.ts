import type { Readable } from "node:stream";
import { mistake } from "../../core/errors.js";
import { Decoder } from "./decoder.js";
import { LineSplitter } from "./lines.js";
import { StreamData } from "./stream-events.js";

/**
 * Returns a stream's next event, or undefined if there is none yet. Not calling it applies back pressure to the stream.
 */
export type StreamReader = () => object | undefined;

export function chunkReader(stream: Readable): StreamReader {
  return () => {
    const chunk = readChunk(stream);
    if (chunk === null) return undefined;
    return new StreamData(typeof chunk === "string" ? Buffer.from(chunk, stream.readableEncoding ?? "utf8") : chunk);
  };
}

export function lineReader(stream: Readable, maxLineLength: number): StreamReader {
  const decoder = new Decoder();
  const lines = new LineSplitter(maxLineLength);
  let flushed = false;
  return () => {
    for (;;) {
      const line = lines.next();
      if (line) return line;
      if (flushed) return lines.last();
      const chunk = readChunk(stream);
      if (chunk !== null) lines.feed(typeof chunk === "string" ? chunk : decoder.write(chunk));
      else if (!stream.readableEnded) return undefined;
      else {
        lines.feed(decoder.end());
        flushed = true;
      }
    }
  };
}

function readChunk(stream: Readable): Uint8Array | string | null {
  const chunk: unknown = stream.read();
  if (chunk === null || typeof chunk === "string" || chunk instanceof Uint8Array) return chunk;
  return mistake("Each chunk of the stream", "bytes or a string", chunk);
}
