import { hasButton, mayHideButtons, widgetOf } from "../dom.js";
import { type DomListeners, windowOf } from "../listeners.js";
import { type ActiveInput, MOUSE_BUTTONS } from "./inputs.js";

/** Receives the presses and releases of mouse buttons. Each button has the name that it has in a binding. */
interface MouseListener {
  /** A button was pressed anywhere in the window, and the page has not seen that yet. */
  seen(input: ActiveInput, native: PointerEvent): void;
  /** The press that `seen` reported has reached the `source` of `routeControls`. */
  down(input: ActiveInput, native: PointerEvent): void;
  /** A button is not down, whether or not it was before. */
  up(name: string): void;
  /** Whether to prevent the browser's default action for a button's last press. */
  isTaken(name: string): boolean;
}

/** Reports the mouse's presses and releases to `listener`, and prevents the default action where it asks for that. */
export function followMouse(source: EventTarget, listeners: DomListeners, listener: MouseListener): void {
  /** The mouse's `buttons` at its last event, and the button that this event pressed, if any. */
  let buttons = 0;
  let pressed: ActiveInput | undefined;

  function onWindow(native: PointerEvent): void {
    pressed = undefined;
    if (native.pointerType !== "mouse" || mayHideButtons(native)) return;
    pressed = pressOf(native, buttons);
    buttons = native.buttons;
    if (pressed) listener.seen(pressed, native);
    for (const [button, name] of MOUSE_BUTTONS.entries()) if (!hasButton(native.buttons, button)) listener.up(name);
  }

  /**
   * The main button keeps its default action, which moves the focus. The others would open a menu, scroll or navigate.
   */
  function preventIfTaken(native: MouseEvent): void {
    const isTaken = native.button > 0 && listener.isTaken(MOUSE_BUTTONS[native.button] as string);
    if (isTaken && !widgetOf(native) && (native.type !== "mousedown" || native.button === 1)) native.preventDefault();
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

/** The mouse button that an event presses. A press on a link, a button or a field of the page does not count. */
function pressOf(native: PointerEvent, buttonsBefore: number): ActiveInput | undefined {
  const { type, button, buttons } = native;
  const name = MOUSE_BUTTONS[button];
  const isPress = hasButton(buttons, button) && (type === "pointerdown" || !hasButton(buttonsBefore, button));
  return name && isPress && !widgetOf(native) ? { name, x: 1, y: 0 } : undefined;
}
