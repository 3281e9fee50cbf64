import { mistake } from "../../../core/errors.js";
import { lineError } from "../errors.js";

/** A recording: its text, or the bytes of its file. */
export type RecordingSource = string | Uint8Array | ArrayBuffer;

/** The text of a recording, however it was saved. */
export const recordingText = (source: RecordingSource): string =>
  typeof source === "string" ? undoUtf16Misread(source) : decode(source);

/** Each line that is not blank, with its number from 1 and the index at which it starts. */
export function* linesOf(text: string): Generator<[number: number, text: string, from: number]> {
  const lineEnd = /\r{0,2}\n|\r|$/g;
  for (let number = 1, from = 0; from < text.length; number++) {
    const end = lineEnd.exec(text) as RegExpExecArray;
    // `trim` also removes a byte-order mark.
    const line = text.slice(from, end.index).trim();
    if (line) yield [number, line, text.indexOf(line.charAt(0), from)];
    from = lineEnd.lastIndex;
  }
}

const lineAt = (text: string, index: number): number => text.slice(0, index).split("\n").length;

function decode(source: unknown): string {
  if (!ArrayBuffer.isView(source) && !(source instanceof ArrayBuffer))
    mistake("recording", "what recorder.stop() returned, or the bytes of its file", source);
  const bytes = ArrayBuffer.isView(source)
    ? new Uint8Array(source.buffer, source.byteOffset, source.byteLength)
    : new Uint8Array(source);
  // A recording starts with a byte-order mark or an ASCII character, so its first two bytes reveal UTF-16.
  const [first, second] = bytes;
  const encoding = first === 0xfe || first === 0 ? "utf-16be" : first === 0xff || second === 0 ? "utf-16le" : "utf-8";
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch (cause) {
    const text = new TextDecoder(encoding).decode(bytes);
    const message = `It is not ${encoding.toUpperCase()}, or it was cut short. Save the whole file as UTF-8.`;
    throw lineError(lineAt(text, text.indexOf("\ufffd")), "ERR_BAD_RECORDING", message, { cause });
  }
}

/**
 * Recovers the text of a UTF-16 file that was read as UTF-8. That is possible as long as the recording is all ASCII.
 */
function undoUtf16Misread(text: string): string {
  if (!text.slice(0, 4).includes("\0")) return text;
  const start = text.startsWith("\ufffd\ufffd") ? 2 : 0;
  const low = text[start] === "\0" ? 1 : 0;
  for (let index = start; index < text.length; index += 2) {
    if (text[index + 1 - low] !== "\0" || !(text.charCodeAt(index + low) < 0x80)) {
      const message = "It is UTF-16 that was read as UTF-8. Pass the bytes of the file, not a string.";
      throw lineError(lineAt(text, index), "ERR_BAD_RECORDING", message);
    }
  }
  return text.slice(start).replaceAll("\0", "");
}
