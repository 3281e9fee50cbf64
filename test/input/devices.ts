// Stand-ins for a window, a canvas and gamepads, which fire events as a browser does. They let long random sequences
// run in milliseconds; the browser tests check the same rules on real engines.
import { onTestFinished, vi } from "vitest";

/** An event at the time of the fake clock. */
function fire(targets: EventTarget[], type: string, fields: object = {}): Event {
  const event = Object.assign(new Event(type, { cancelable: true }), fields);
  Object.defineProperty(event, "timeStamp", { value: Date.now() });
  for (const target of targets) target.dispatchEvent(event);
  return event;
}

const FLAGS = { Shift: "shiftKey", Control: "ctrlKey", Alt: "altKey", Meta: "metaKey" };
const BITS = [1, 4, 2, 8, 16];

export function fakeDevices(platform = "Linux") {
  const pads: any[] = [null, null];
  vi.useFakeTimers();
  vi.stubGlobal("navigator", { platform, getGamepads: () => pads });
  vi.stubGlobal("getComputedStyle", () => ({
    width: "400px",
    height: "300px",
    objectPosition: "",
    touchAction: "none",
  }));
  onTestFinished(() => void vi.useRealTimers().unstubAllGlobals());

  const window = new EventTarget();
  const document = Object.assign(new EventTarget(), { defaultView: window });
  const canvas: any = Object.assign(new EventTarget(), { localName: "canvas", width: 400, height: 300, style: {} });
  Object.assign(canvas, { ownerDocument: document, getRootNode: () => document });

  const flags = { shiftKey: false, ctrlKey: false, altKey: false, metaKey: false };
  const key = (type: string, key: string, more = {}) => {
    if (key in FLAGS) flags[FLAGS[key]] = type === "keydown";
    const code =
      key === " " ? "Space" : key.length === 1 ? `Key${key.toUpperCase()}` : key in FLAGS ? `${key}Left` : key;
    return fire([window], type, { key, code, ...flags, ...more });
  };
  const keys = {
    flags,
    down: (name: string, more?: object) => key("keydown", name, more),
    up: (name: string, more?: object) => key("keyup", name, more),
    /** Chords with spaces between them, such as "Control+k s". */
    press(chords: string) {
      for (const parts of chords.split(" ").map((chord) => chord.split("+"))) {
        for (const part of parts) keys.down(part);
        for (const part of parts.reverse()) keys.up(part);
      }
    },
  };

  /** The mouse is pointer 1, and the others are fingers. */
  function pointer(pointerId: number) {
    const isMouse = pointerId === 1;
    let [x, y, buttons] = [50, 50, 0];
    const send = (type: string, button: number) => {
      const fields = { pointerId, pointerType: isMouse ? "mouse" : "touch", button, buttons, ...flags };
      return fire([canvas, document, window], type, { ...fields, clientX: x, offsetX: x, clientY: y, offsetY: y });
    };
    const self = {
      moveTo(toX: number, toY = y) {
        [x, y] = [toX, toY];
        if (isMouse || buttons) send("pointermove", -1);
        return self;
      },
      down(button = 0) {
        const before = buttons;
        buttons |= BITS[button];
        if (buttons !== before) send(before ? "pointermove" : "pointerdown", button);
        return self;
      },
      up(button = 0) {
        if (!(buttons & BITS[button])) return self;
        buttons &= ~BITS[button];
        send(buttons ? "pointermove" : "pointerup", button);
        if (!isMouse) send("pointerleave", -1);
        return self;
      },
      cancel() {
        if (buttons) send("pointercancel", -1);
        buttons = 0;
      },
      wheel: (deltaY: number) =>
        fire([canvas], "wheel", {
          ...flags,
          clientX: x,
          offsetX: x,
          clientY: y,
          offsetY: y,
          deltaX: 0,
          deltaY,
          deltaMode: 0,
        }),
    };
    return self;
  }

  /** `device` changes what the browser says of the pad. */
  function plugIn(index: number, device?: unknown) {
    const buttons = Array.from({ length: 20 }, () => ({ pressed: false, value: 0 }));
    pads[index] = { index, connected: true, mapping: "standard", axes: [0, 0, 0, 0], buttons, ...Object(device) };
    return {
      press: (button: number, value = 1) => Object.assign(buttons[button], { pressed: value > 0, value }),
      setAxis: (axis: number, value: number) => pads[index]?.axes.splice(axis, 1, value),
      buttons,
      push: (x: number, y: number, stick = 0) => pads[index]?.axes.splice(2 * stick, 2, x, y),
      unplug() {
        pads[index] = null;
        fire([window], "gamepaddisconnected");
      },
    };
  }

  return { window, canvas, keys, pointer, plugIn, tell: (type: string) => fire([window], type) };
}
