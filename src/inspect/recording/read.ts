import { isRecord, MAX_LENGTH } from "../../catalog/text/rules.js";
import { messageOf } from "../text.js";
import { storedClassName } from "./difference-text.js";
import { codeOf, lineError } from "./errors.js";
import type { EventCodec } from "./event-codec.js";
import { linesOf, type Source, textOf } from "./file-text.js";
import { type EndLine, FORMAT, type Line, MAX_LINE_DEPTH, MAX_TOTAL, VERSION } from "./format.js";
import { isDeeper, wrongField } from "./line-checks.js";
import { LineIndex } from "./line-index.js";

export interface Recording {
  readonly lines: LineIndex;
  /** Outside events may be missing. */
  readonly isPartial: boolean;
  /** It was stopped before promise callbacks had a turn after its last outside event. */
  readonly endsInBurst: boolean;
}

const BAD = "ERR_BAD_RECORDING";
const CURE = "Mend the line, or record again.";

/**
 * Reads and checks a whole recording, and keeps the lines about the events that `picks` takes.
 * Without `codec`, the values in its events are not checked.
 */
export function readRecording(source: Source, codec?: EventCodec, picks = (_n: number) => true): Recording {
  const whole = textOf(source);
  const lines = new LineIndex(whole);
  /** By `n`, the index of each outside event. An array takes a fifth of the room of a Map. */
  const stories: number[] = [];
  let hasSkipped = false;
  let hasPaused = false;
  let header: Record<string, unknown> | undefined;
  let end: EndLine | undefined;
  let last = 1;
  let total = 0;

  for (const [line, text, from] of linesOf(whole)) {
    last = line;
    total += text.length;
    if (end) throw lineError(line, BAD, "It comes after the end. Keep one recording in a file.");
    if (total > MAX_TOTAL) throw lineError(line, "ERR_TOO_LARGE", `It is past ${MAX_TOTAL} characters. Record less.`);
    const json = parseLine(line, text, header === undefined);
    if (!header) {
      header = checkHeader(line, json);
      continue;
    }
    const field = wrongField(json);
    if (field) throw lineError(line, BAD, `Its "${field}" is missing or wrong. ${CURE}`);
    const parsed = json as unknown as Line | EndLine;
    if (parsed.kind === "end") {
      end = parsed;
      continue;
    }
    const { kind, n, pending = 0 } = parsed;
    if (n in stories === (kind === "outside"))
      throw lineError(line, BAD, `Event ${n} ${kind === "outside" ? "is there twice" : "has no line before"}. ${CURE}`);
    stories[n] ??= lines.length;
    const type = parsed.kind === "settled" ? undefined : storedClassName(parsed.event);
    if (codec) checkEvents(line, parsed, codec);
    // A pause before an event that is left out is a pause before the next one.
    if (kind === "outside" && !json.burst) hasPaused = true;
    if (!picks(n)) {
      hasSkipped = true;
      continue;
    }
    const detached = json.detached === true;
    lines.add({ number: line, text, kind, story: stories[n], pending, type, burst: !hasPaused, detached }, from);
    if (kind === "outside") hasPaused = false;
  }

  if (!header) throw lineError(1, BAD, "It is empty. Pass what recorder.stop() returned.");
  if (!end) throw lineError(last, BAD, 'It is the last, but not the "end": the file was cut short. Copy it again.');
  return { lines, isPartial: header.partial === true || hasSkipped, endsInBurst: end.burst === true };
}

function parseLine(line: number, text: string, isFirst: boolean): Record<string, unknown> {
  if (text.length > MAX_LENGTH) throw lineError(line, "ERR_TOO_LARGE", `It is over ${MAX_LENGTH} characters. ${CURE}`);
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch (cause) {
    const cure = isFirst ? "Pass the content of a recording, one JSON object a line, and not its path." : CURE;
    throw lineError(line, BAD, `It is not JSON, or it was cut short. ${cure}`, { cause });
  }
  if (!isRecord(json)) throw lineError(line, BAD, `It is not a JSON object. ${CURE}`);
  if (isDeeper(json, MAX_LINE_DEPTH))
    throw lineError(line, "ERR_TOO_DEEP", `It is nested more than ${MAX_LINE_DEPTH} deep. ${CURE}`);
  return json;
}

function checkHeader(line: number, header: Record<string, unknown>): Record<string, unknown> {
  const { format, version } = header;
  if (format !== FORMAT || !Number.isInteger(version) || (version as number) < 1)
    throw lineError(line, BAD, "It is not the header of a recording. Pass all that recorder.stop() returned.");
  if ((version as number) > VERSION) {
    const message = `It is of version ${version}, and this release reads up to ${VERSION}. Upgrade eventfall.`;
    throw lineError(line, "ERR_UNKNOWN_VERSION", message);
  }
  return header;
}

/** Uses up the events of `parsed`. */
function checkEvents(line: number, parsed: Line, codec: EventCodec): void {
  if (parsed.kind === "settled") return;
  try {
    codec.check(parsed.kind === "outside" ? parsed : { event: parsed.event });
    for (const step of parsed.steps)
      if ((step.kind === "hop" || step.kind === "publish") && step.event) codec.check({ event: step.event });
  } catch (cause) {
    const code = codeOf(cause, BAD);
    throw lineError(line, code.startsWith("ERR_BAD_") ? BAD : code, messageOf(cause), { cause });
  }
}
