import type { KeyInput } from "./events.js";

/** One key, by what it means or by where it is. `name` is in lower case. */
export interface Key {
  readonly by: "key" | "code";
  readonly name: string;
}

const ALIASES: ReadonlyMap<string, string> = new Map(
  Object.entries({
    cmd: "meta",
    command: "meta",
    ctrl: "control",
    del: "delete",
    down: "arrowdown",
    esc: "escape",
    left: "arrowleft",
    option: "alt",
    plus: "+",
    return: "enter",
    right: "arrowright",
    space: " ",
    up: "arrowup",
  }),
);

const anyOf = (...patterns: string[]): RegExp => new RegExp(`^(?:${patterns.join("|")})$`, "u");

const KEYS = anyOf(
  ".",
  "mod|alt|altgraph|control|meta|shift|(?:caps|num|scroll)lock",
  "enter|tab|escape|backspace|delete|insert|clear|contextmenu|help|pause|printscreen",
  "arrow(?:up|down|left|right)|home|end|page(?:up|down)",
  "f(?:[1-9]|1[0-9]|2[0-4])",
  "media(?:playpause|stop|tracknext|trackprevious)|audiovolume(?:up|down|mute)|browser(?:back|forward)",
);

const CODES = anyOf(
  "key[a-z]|digit[0-9]|(?:alt|control|meta|shift)(?:left|right)",
  "backquote|backslash|bracket(?:left|right)|comma|equal|minus|period|quote|semicolon|slash|intl(?:backslash|ro|yen)",
  "numpad(?:[0-9]|add|subtract|multiply|divide|decimal|comma|enter|equal)",
);

/** The key of that name, in any letter case, or undefined if there is none. */
export function keyNamed(text: string): Key | undefined {
  const lower = text.toLowerCase();
  const name = ALIASES.get(lower) ?? lower;
  if (KEYS.test(name) || [...text].length === 1) return { by: "key", name };
  return CODES.test(name) ? { by: "code", name } : undefined;
}

export function isKey(event: KeyInput, { by, name }: Key): boolean {
  const code = event.code.toLowerCase();
  if (by === "code") return code === name;
  const key = event.key.toLowerCase();
  if (name === "mod") return key === (event.apple ? "meta" : "control");
  if (key === name) return true;
  // Where the layout or a modifier gave no Latin letter (Cyrillic, a Mac's Option), or no digit, the place decides.
  if (code === `key${name}`) return /^[^ -~]$/u.test(key) || (key === "dead" && event.altKey);
  return code === `digit${name}`;
}

/** What to tell someone who gave a name that is no key's. */
export const KEY_ADVICE = 'Give a character, a key such as "Enter" or "ArrowUp", or a code such as "KeyW".';
