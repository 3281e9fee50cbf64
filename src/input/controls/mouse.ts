import { hasButton, mayHideButtons } from "../buttons.js";
import { findOnPath } from "../dom.js";
import { type Listeners, windowOf } from "../listeners.js";
import { type Active, MOUSE_BUTTONS } from "./inputs.js";

/** What is told of the mouse's buttons, each by its name in a binding. */
export interface MouseListener {
  /** A button was pressed anywhere in the window, and the page has not seen that yet. */
  seen(input: Active, native: PointerEvent): void;
  /** That press has reached the source. */
  down(input: Active, native: PointerEvent): void;
  /** A button is not down, whether or not it was before. */
  up(name: string): void;
  /** Whether the browser must not act on a button's last press. */
  isTaken(name: string): boolean;
}

/** A press on one of these is the page's. */
const WIDGETS = "a[href], button, input, label, select, summary, textarea, [contenteditable]";

const isOnWidget = (event: Event): boolean => findOnPath(event, WIDGETS) !== undefined;

/** Makes presses and releases of the mouse's pointer events, and keeps the browser from acting on those that are taken. */
export function followMouse(source: EventTarget, listeners: Listeners, listener: MouseListener): void {
  /** The mouse's `buttons` at its last event, and the one that this event pressed. */
  let buttons = 0;
  let pressed: Active | undefined;

  function onWindow(native: PointerEvent): void {
    pressed = undefined;
    if (native.pointerType !== "mouse" || mayHideButtons(native)) return;
    pressed = pressOf(native, buttons);
    buttons = native.buttons;
    if (pressed) listener.seen(pressed, native);
    for (const [button, name] of MOUSE_BUTTONS.entries()) if (!hasButton(native.buttons, button)) listener.up(name);
  }

  /** The main button is left to move the focus. The others would open a menu, scroll or leave the page. */
  function preventIfTaken(native: MouseEvent): void {
    const isTaken = native.button > 0 && listener.isTaken(MOUSE_BUTTONS[native.button] as string);
    if (isTaken && !isOnWidget(native) && (native.type !== "mousedown" || native.button === 1)) native.preventDefault();
  }

  const view = windowOf(source);
  const early = { capture: true };
  // While one button is down, the browser reports the press or release of another as a move.
  for (const type of ["pointerdown", "pointermove", "pointerup", "pointercancel"]) {
    listeners.add(view, type, onWindow, early);
    listeners.add(source, type, (native: PointerEvent) => pressed && listener.down(pressed, native));
  }
  for (const type of ["mousedown", "mouseup", "auxclick", "contextmenu"]) {
    listeners.add(view, type, preventIfTaken, early);
  }
}

/** The mouse button that an event presses, unless that is on a widget of the page. */
function pressOf(native: PointerEvent, buttonsBefore: number): Active | undefined {
  const { type, button, buttons } = native;
  const name = MOUSE_BUTTONS[button];
  const isPress = hasButton(buttons, button) && (type === "pointerdown" || !hasButton(buttonsBefore, button));
  return name && isPress && !isOnWidget(native) ? { name, x: 1, y: 0 } : undefined;
}
