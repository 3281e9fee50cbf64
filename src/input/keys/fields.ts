import { KeyDown } from "../events/key.js";
import { SHIFT_IMPLIED } from "./layout.js";
import { isComposing, notTyping } from "./typing.js";

const isApple = (): boolean => /^(Mac|iP)/.test(globalThis.navigator?.platform ?? "");

export const hasAltGraph = (event: KeyboardEvent): boolean => !isApple() && !!event.getModifierState?.("AltGraph");

/** What a plain key event keeps of a native one, whether that went down or up. */
export function keyFields(event: KeyboardEvent): KeyDown {
  // Windows reports AltGr as Control and Alt, which would make a shortcut of typing "@" in many layouts.
  const altGraph = hasAltGraph(event);
  return new KeyDown({
    // A browser's autofill fires a "keydown" with neither.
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
    // What AltGr types is never the key's place.
    leeway: altGraph ? SHIFT_IMPLIED : undefined,
  });
}
