import { KeyDown } from "../events/key.js";
import { SHIFT_IMPLIED } from "./layout.js";
import { isComposing, notTyping } from "./typing.js";

const isApple = (): boolean => /^(Mac|iP)/.test(globalThis.navigator?.platform ?? "");

const hasAltGraph = (event: KeyboardEvent): boolean => !isApple() && !!event.getModifierState?.("AltGraph");

/**
 * The leeway of a key while AltGr is down, and otherwise undefined. A character typed with AltGr never matches by
 * physical position. WebKitGTK has no flag for AltGr but does report the key, so `held` is searched for it too.
 */
export function altGraphLeeway(event: KeyboardEvent | undefined, held: { key: string }[] = []): number | undefined {
  const isDown = (event && hasAltGraph(event)) || held.some(({ key }) => key === "AltGraph");
  return isDown ? SHIFT_IMPLIED : undefined;
}

/** Copies the fields of a native keydown or keyup into a plain event. */
export function keyFields(event: KeyboardEvent): KeyDown {
  // Windows reports AltGr as Control and Alt, which would make a shortcut of typing "@" in many layouts.
  const altGraph = hasAltGraph(event);
  return new KeyDown({
    // A browser's autofill fires a "keydown" that has neither `key` nor `code`.
    key: event.key ?? "",
    code: event.code ?? "",
    altKey: !!event.altKey && !altGraph,
    ctrlKey: !!event.ctrlKey && !altGraph,
    metaKey: !!event.metaKey,
    shiftKey: !!event.shiftKey,
    repeat: !!event.repeat,
    typing: !notTyping(event),
    isComposing: isComposing(event),
    apple: isApple(),
    leeway: altGraphLeeway(event),
  });
}
