import { BY_PLACE, characterByPlace, type Stroke } from "./layout.js";

/** One key, named by its `key` or by its `code`. `name` is in lower case. */
export interface NamedKey {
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

/** The named keys of the UI Events standard. Keys for televisions, launchers and media are matched by prefix. */
const KEYS = anyOf(
  ".",
  "mod|alt|altgraph|control|meta|shift|fn|symbol|hyper|super|(?:caps|num|scroll|fn|symbol)lock",
  "enter|tab|escape|backspace|delete|insert|clear|contextmenu|help|pause|printscreen",
  "arrow(?:up|down|left|right)|home|end|page(?:up|down)",
  "f(?:[1-9]|1[0-9]|2[0-4])|soft[1-4]",
  "undo|redo|copy|cut|paste|find|select|again|props|accept|cancel|execute|play|attn|crsel|exsel|eraseeof",
  "new|open|close|save|print|spellcheck|mail(?:forward|reply|send)|zoom(?:in|out|toggle)",
  "brightness(?:up|down)|eject|logoff|power|poweroff|hibernate|standby|wakeup",
  "compose|convert|nonconvert|alphanumeric|eisu|hiragana|katakana|hiraganakatakana|romaji|modechange",
  "zenkaku|hankaku|zenkakuhankaku|(?:hangul|hanja|junja|kana|kanji|final)mode",
  "browser(?:back|forward|favorites|home|refresh|search|stop)|go(?:back|home)|channel(?:up|down)|guide|info|settings|exit",
  "(?:media|audio|microphone|launch|speech|colorf|tv)[a-z0-9]+",
);

const CODES = anyOf(
  "key[a-z]|digit[0-9]|(?:alt|control|meta|shift)(?:left|right)|lang[1-5]|sleep",
  "backquote|backslash|bracket(?:left|right)|comma|equal|minus|period|quote|semicolon|slash|intl(?:backslash|ro|yen)",
  "numpad(?:[0-9]|add|subtract|multiply|divide|decimal|comma|enter|equal|backspace|clear|paren(?:left|right))",
);

/** The key of that name, in any letter case, or undefined if there is none. */
export function keyNamed(text: string): NamedKey | undefined {
  const lower = text.toLowerCase();
  const name = ALIASES.get(lower) ?? lower;
  if (KEYS.test(name) || [...text].length === 1) return { by: "key", name };
  return CODES.test(name) ? { by: "code", name } : undefined;
}

/** Whether a key press has exactly this `key` or `code`. */
export function isExactly(stroke: Stroke, { by, name }: NamedKey): boolean {
  if (by === "code") return stroke.code.toLowerCase() === name;
  if (name === "mod") return stroke.key === (stroke.apple ? "Meta" : "Control");
  return stroke.key.toLowerCase() === name;
}

/** Whether a key press matches exactly, or by its physical position if its leeway allows that. */
export const isKey = (stroke: Stroke, key: NamedKey): boolean =>
  isExactly(stroke, key) || (stroke.leeway >= BY_PLACE && characterByPlace(stroke) === key.name);

/** The modifier keys, each with its flag. */
export const FLAGS: ReadonlyMap<string, "altKey" | "ctrlKey" | "metaKey" | "shiftKey"> = new Map([
  ["Alt", "altKey"],
  ["Control", "ctrlKey"],
  ["Meta", "metaKey"],
  ["Shift", "shiftKey"],
]);

/** The advice in the error for an unknown key name. */
export const KEY_ADVICE = 'Give a character, a key such as "Enter" or "ArrowUp", or a code such as "KeyW".';
