import { isDeeperThan, MAX_LENGTH, type Names } from "../../../catalog/text/rules.js";
import { isRecord } from "../../../support/json.js";
import { messageOf } from "../../text.js";
import { codeOf, lineError } from "../errors.js";
import type { EventEncoder } from "../event-encoder.js";
import {
  type EndLine,
  FORMAT,
  MAX_LINE_DEPTH,
  MAX_TOTAL,
  type RecordingLine,
  storedClassName,
  VERSION,
} from "../format.js";
import { linesOf, type RecordingSource, recordingText } from "./file-text.js";
import { wrongField } from "./line-checks.js";
import { LineIndex } from "./line-index.js";
import { restore } from "./restore.js";

export interface Recording {
  readonly lines: LineIndex;
  /** Outside events may be missing. */
  readonly isPartial: boolean;
  /** The recording was stopped right after its last outside event, before any promise callback ran. */
  readonly endsInBurst: boolean;
}

const BAD = "ERR_BAD_RECORDING";
const ADVICE = "Mend the line, or record again.";

/**
 * Accepts every name. It is used to check a recording before the replay has created the objects that the names refer
 * to.
 */
const ANY_NAME: Names = { nameOf: () => undefined, find: () => ({}) };

/**
 * Reads and checks a whole recording, and keeps the lines about the events that `picks` takes.
 * Its events are checked against the catalog and the names of `encoder`, if that is given.
 */
export function readRecording(
  source: RecordingSource,
  encoder?: EventEncoder,
  picks = (_n: number) => true,
): Recording {
  const whole = recordingText(source);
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
    if (field) throw lineError(line, BAD, `Its "${field}" is missing or wrong. ${ADVICE}`);
    const parsed = json as unknown as RecordingLine | EndLine;
    if (parsed.kind === "end") {
      end = parsed;
      continue;
    }
    const { kind, n, pending = 0 } = parsed;
    if (n in stories === (kind === "outside"))
      throw lineError(
        line,
        BAD,
        `Event ${n} ${kind === "outside" ? "is there twice" : "has no line before"}. ${ADVICE}`,
      );
    stories[n] ??= lines.length;
    const type = parsed.kind === "settled" ? undefined : storedClassName(parsed.event);
    if (encoder) checkEvents(line, parsed, encoder);
    // If this event is left out by the range, the pause before it still applies to the next event that is kept.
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
  if (text.length > MAX_LENGTH)
    throw lineError(line, "ERR_TOO_LARGE", `It is over ${MAX_LENGTH} characters. ${ADVICE}`);
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch (cause) {
    const advice = isFirst ? "Pass the content of a recording, one JSON object a line, and not its path." : ADVICE;
    throw lineError(line, BAD, `It is not JSON, or it was cut short. ${advice}`, { cause });
  }
  if (!isRecord(json)) throw lineError(line, BAD, `It is not a JSON object. ${ADVICE}`);
  if (isDeeperThan(MAX_LINE_DEPTH, json))
    throw lineError(line, "ERR_TOO_DEEP", `It is nested more than ${MAX_LINE_DEPTH} deep. ${ADVICE}`);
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

/** Checks that the events of a line can be decoded. This changes `parsed` in place. */
function checkEvents(line: number, parsed: RecordingLine, { catalog, naming }: EventEncoder): void {
  if (parsed.kind === "settled") return;
  const names = naming.isFixed ? naming : ANY_NAME;
  try {
    restore(parsed.kind === "outside" ? parsed : { event: parsed.event }, catalog, names);
    for (const step of parsed.steps)
      if ((step.kind === "hop" || step.kind === "publish") && step.event)
        restore({ event: step.event }, catalog, names);
  } catch (cause) {
    const code = codeOf(cause, BAD);
    throw lineError(line, code.startsWith("ERR_BAD_") ? BAD : code, messageOf(cause), { cause });
  }
}
