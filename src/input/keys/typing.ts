import { focusedWithin } from "../dom.js";
import { KeyInput } from "../events/key.js";

/** The kinds of `<input>` that take no text. */
const TEXTLESS = /^(button|checkbox|color|file|image|radio|range|reset|submit)$/;

/** A condition: the key is not going to a field, to editable content or to an IME. */
export function notTyping(event: KeyInput | KeyboardEvent): boolean {
  if (event instanceof KeyInput) return !event.typing && !event.isComposing;
  return !isComposing(event) && !takesText(innermostTarget(event));
}

/** Only `keyCode` 229 reveals the first key of a composition, and in Safari the Enter that ends one. */
export const isComposing = (event: KeyboardEvent): boolean => !!event.isComposing || event.keyCode === 229;

function innermostTarget(event: Event): Partial<HTMLInputElement> | null {
  // The path is empty once the native dispatch is over, as for an event that waited in a FrameQueue.
  const target = (event.composedPath?.()[0] ?? event.target) as Element | null;
  return focusedWithin(target) as Partial<HTMLInputElement> | null;
}

function takesText(element: (Partial<HTMLInputElement> & { editContext?: unknown }) | null): boolean {
  const name = element?.localName;
  if (!name) return false;
  if (name === "input") return !TEXTLESS.test(element.type as string);
  if (name === "textarea" || name === "select" || element.isContentEditable || element.editContext) return true;
  // If a custom element is not focusable itself, the focus is inside its closed shadow root, possibly in a field.
  return name.includes("-") && !element.shadowRoot && !element.hasAttribute?.("tabindex");
}
