import { isRecord, MAX_LENGTH } from "../../catalog/text-rules.js";
import { codeOf, lineError, messageOf } from "./errors.js";
import { type EndLine, FORMAT, type Line, MAX_LINE_DEPTH, MAX_TOTAL, VERSION } from "./format.js";
import { linesOf, type Source } from "./lines.js";
import { isDeeper, wrongField } from "./shapes.js";
import type { Storage } from "./storage.js";
import { classWords } from "./words.js";

/** A checked line. It stays text until it is played, which takes far less memory, and gives each use its own copy. */
export interface Cue {
  /** Its number in the file. */
  readonly line: number;
  readonly text: string;
  readonly kind: Line["kind"];
  readonly n: number;
  readonly pending: number;
  /** The name of its event's class, if it has an event. */
  readonly type: string | undefined;
  readonly burst: boolean;
  readonly detached: boolean;
}

export interface Recording {
  readonly cues: readonly Cue[];
  /** Outside events may be missing. */
  readonly isPartial: boolean;
  /** It was stopped before promise callbacks had a turn after its last outside event. */
  readonly endsInBurst: boolean;
}

const BAD = "ERR_BAD_RECORDING";
const CURE = "Mend the line, or record again.";

/** Reads and checks a whole recording. Without `storage`, the values in its events are not checked. */
export function readRecording(source: Source, storage?: Storage): Recording {
  const cues: Cue[] = [];
  const numbers = new Set<number>();
  let header: Record<string, unknown> | undefined;
  let end: EndLine | undefined;
  let last = 1;
  let total = 0;

  for (const [line, text] of linesOf(source)) {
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
    if (numbers.has(n) === (kind === "outside"))
      throw lineError(line, BAD, `Event ${n} ${kind === "outside" ? "is there twice" : "has no line before"}. ${CURE}`);
    numbers.add(n);
    const type = parsed.kind === "settled" ? undefined : classWords(parsed.event);
    cues.push({ line, text, kind, n, pending, type, burst: json.burst === true, detached: json.detached === true });
    if (storage) checkEvents(line, parsed, storage);
  }

  if (!header) throw lineError(1, BAD, "It is empty. Pass what recorder.stop() returned.");
  if (!end) throw lineError(last, BAD, 'It is the last, but not the "end": the file was cut short. Copy it again.');
  return { cues, isPartial: header.partial === true, endsInBurst: end.burst === true };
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
function checkEvents(line: number, parsed: Line, storage: Storage): void {
  if (parsed.kind === "settled") return;
  try {
    storage.check(parsed.kind === "outside" ? parsed : { event: parsed.event });
    for (const step of parsed.steps)
      if ((step.kind === "hop" || step.kind === "publish") && step.event) storage.check({ event: step.event });
  } catch (cause) {
    const code = codeOf(cause, BAD);
    throw lineError(line, code.startsWith("ERR_BAD_") ? BAD : code, messageOf(cause), { cause });
  }
}
