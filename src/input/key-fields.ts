import type { KeyInput } from "./events.js";
import { isComposing, notTyping } from "./typing.js";

const isApple = (): boolean => /^(Mac|iP)/.test(globalThis.navigator?.platform ?? "");

/** What a plain key event keeps of a native one. */
export function keyFields(event: KeyboardEvent): KeyInput {
  const apple = isApple();
  // Windows reports AltGr as Control and Alt, which would make a shortcut of typing "@" in many layouts.
  const altGraph = !apple && !!event.getModifierState?.("AltGraph");
  return {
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
    apple,
  };
}
