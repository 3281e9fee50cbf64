// Some built-in values take far longer to make than their text takes to read. They are made before any condition sees
// the event, so one small message could hold up a server for seconds. This file refuses them.

import { type CostCheck, regExpParts } from "../../catalog/text/annotations.js";
import { EventfallError } from "../../core/errors.js";
import { quote } from "../../support/printable.js";
import { haveTooManyCollisions } from "./collisions.js";

/** Checks the values of one text. */
export class CostLimits implements CostCheck {
  /** A pattern that comes again is not counted again, since the engine has it in a cache. */
  readonly #patterns = new Set<string>();
  #patternCost = 0;

  before(type: unknown, json: unknown): void {
    if (type === "regexp") this.#checkPattern(json as string);
    else if (type === "URL") checkUrl(json as string);
    else if (type === "set") checkKeys(json as unknown[]);
    else if (type === "map") checkKeys((json as unknown[][]).map(([key]) => key));
  }

  /**
   * A value may be written differently from how it was read. A URL gains escapes, for example. Without this second
   * check, a client could send a value that the server accepts and passes on, and that every other client then refuses.
   */
  after(value: unknown): void {
    if (value instanceof RegExp) this.#checkPattern(String(value));
    else if (value instanceof URL) checkUrl(value.href);
    else if (value instanceof Set || value instanceof Map) checkKeys([...value.keys()]);
  }

  #checkPattern(text: string): void {
    if (this.#patterns.has(text)) return;
    this.#patterns.add(text);
    this.#patternCost += patternCost(...regExpParts(text));
    if (this.#patternCost <= 1) return;
    const what = `patterns that are too long or have too many Unicode classes, ending with ${quote(text)}`;
    throw tooSlow(what, "Send them as strings");
  }
}

const tooSlow = (what: string, advice: string): EventfallError =>
  new EventfallError("ERR_TOO_LARGE", `A message would be too slow to read, as it has ${what}. ${advice}.`);

/** How many sets of Unicode characters the patterns of one event may need. Each takes up to 0.4 ms to build. */
const MAX_UNICODE_SETS = 20;
/**
 * The length at which a single pattern reaches the limit for its event. Parsing takes quadratic time for back references
 * and for classes in Unicode mode, and most of all when the flags `i` and `v` are combined.
 */
const MAX_PATTERN_LENGTH = { linear: 20_000, quadratic: 2500, withIAndV: 700 };

/** An upper estimate of the time that parsing a pattern takes. The unit is one event's limit, a few milliseconds. */
function patternCost(source: string, flags: string): number {
  const count = (part: RegExp): number => source.match(part)?.length ?? 0;
  const lengthCost = (maxLength: number): number => (source.length / maxLength) ** 2;
  const { linear, quadratic, withIAndV } = MAX_PATTERN_LENGTH;
  if (!/[uv]/.test(flags)) return lengthCost(/\\[1-9k]/.test(source) ? quadratic : linear);
  // A property such as \p{RGI_Emoji} is a list of thousands of strings. One use takes up to 50 ms.
  if (/\\p\{RGI_/i.test(source)) return Infinity;
  const properties = count(/\\p/gi);
  const ignoresCase = flags.includes("i") || /\(\?[ms]*i/.test(source);
  if (!ignoresCase) return properties / MAX_UNICODE_SETS + lengthCost(quadratic);
  // To ignore case, the engine builds a new set at each \w. With the `v` flag, it also does so for each class.
  const sets = properties + count(/\\w/gi);
  if (!flags.includes("v")) return sets / MAX_UNICODE_SETS + lengthCost(quadratic);
  return (sets + count(/\[/g)) / MAX_UNICODE_SETS + lengthCost(withIAndV);
}

/** A URL that has no more than this before its query is quick to parse, whatever it contains. */
const SHORT_URL = 300;
/** A host takes quadratic time to convert to or from Punycode. This length includes a user name and a password. */
const MAX_HOST_LENGTH = 1000;
/** The start of a URL that has no host and no path segments, such as a `data:` URL. */
const OPAQUE_URL = /^(?!(?:https?|wss?|ftp|file):)[a-z][a-z\d+.-]*:[^/\s]/;
const HOST = /:[/\\]*([^/]*)/;
/** What `href` never has: white space and characters outside ASCII. Also `/../`, which takes quadratic time. */
const NOT_NORMALIZED = /[^!-~]|\/(?:\.|%2e){2}(?![^/])/i;

function checkUrl(text: string): void {
  const [hostAndPath = ""] = text.split(/[?#]/, 1);
  if (hostAndPath.length <= SHORT_URL || OPAQUE_URL.test(text)) return;
  if (NOT_NORMALIZED.test(hostAndPath)) throw tooSlow("a long URL that is not normalized", "Send its href");
  const host = HOST.exec(hostAndPath)?.[1] ?? "";
  if (host.length > MAX_HOST_LENGTH)
    throw tooSlow(`a URL with a host of over ${MAX_HOST_LENGTH} characters`, "Send it as a string");
}

function checkKeys(keys: readonly unknown[]): void {
  if (haveTooManyCollisions(keys))
    throw tooSlow("a Set or a Map with hundreds of numbers that hash alike", "Use strings, or an array");
}
