// The events of `eventfall/input`. They hold plain data alone, and no node or native event, so they can be recorded,
// sent to another thread, and made in Node.

import { mistake } from "../core/errors.js";

/** The modifier keys that were down, named as in the DOM. */
abstract class Input {
  readonly altKey: boolean;
  readonly ctrlKey: boolean;
  readonly metaKey: boolean;
  readonly shiftKey: boolean;

  constructor(init: Partial<Input>) {
    if (typeof init !== "object" || !init) mistake("init", "an object of fields, such as { x, y } or { key }", init);
    this.altKey = init.altKey ?? false;
    this.ctrlKey = init.ctrlKey ?? false;
    this.metaKey = init.metaKey ?? false;
    this.shiftKey = init.shiftKey ?? false;
  }
}

/** Any event of `routePointer`. Register for this class to get them all. */
export abstract class PointerInput extends Input {
  /** In canvas coordinates. */
  readonly x: number;
  /** In canvas coordinates. */
  readonly y: number;
  /** Tells fingers apart. */
  readonly pointerId: number;
  /** "mouse", "touch" or "pen". */
  readonly pointerType: string;
  /** The button of this press, click or drag: 0 is the main one, 1 the middle, 2 the other. It is -1 for none. */
  readonly button: number;

  constructor(init: Partial<PointerInput> = {}) {
    super(init);
    this.x = init.x ?? 0;
    this.y = init.y ?? 0;
    this.pointerId = init.pointerId ?? 1;
    this.pointerType = init.pointerType ?? "mouse";
    this.button = init.button ?? 0;
  }
}

/** A button or a finger went down on a node. */
export class PointerDown extends PointerInput {}

/** A press ended. It goes to the node that got the `PointerDown`, wherever the pointer is by now. */
export class PointerUp extends PointerInput {
  /** The browser or the router ended the press, not the user. */
  readonly cancelled: boolean;

  constructor(init: Partial<PointerUp> = {}) {
    super(init);
    this.cancelled = init.cancelled ?? false;
  }
}

/** A pointer moved over a node. */
export class PointerMove extends PointerInput {}

/** A pointer came onto a node or one of its descendants. It does not bubble. */
export class PointerEnter extends PointerInput {}

/** A pointer left a node and all its descendants. It does not bubble. */
export class PointerLeave extends PointerInput {}

/** The main button or a finger went down and up without a drag. */
export class Click extends PointerInput {}

/** The wheel turned over a node. */
export class Wheel extends PointerInput {
  /** In CSS pixels, whichever unit the browser gave. */
  readonly deltaX: number;
  /** In CSS pixels, whichever unit the browser gave. */
  readonly deltaY: number;

  constructor(init: Partial<Wheel> = {}) {
    super(init);
    this.deltaX = init.deltaX ?? 0;
    this.deltaY = init.deltaY ?? 0;
  }
}

abstract class Drag extends PointerInput {
  /** Where the press began, in canvas coordinates. */
  readonly startX: number;
  /** Where the press began, in canvas coordinates. */
  readonly startY: number;

  constructor(init: Partial<Drag> = {}) {
    super(init);
    this.startX = init.startX ?? this.x;
    this.startY = init.startY ?? this.y;
  }
}

/** A press moved past the threshold. A `DragMove` to the same place follows. */
export class DragStart extends Drag {}

/** A drag went on, inside the canvas or not. It goes to the node that was pressed. */
export class DragMove extends Drag {
  /** The way since the last `DragMove`, or since the press, in canvas coordinates. */
  readonly dx: number;
  /** The way since the last `DragMove`, or since the press, in canvas coordinates. */
  readonly dy: number;

  constructor(init: Partial<DragMove> = {}) {
    super(init);
    this.dx = init.dx ?? 0;
    this.dy = init.dy ?? 0;
  }
}

/** A drag ended. Every `DragStart` is followed by exactly one. */
export class DragEnd extends Drag {
  /** The browser or the router ended the drag, not the user: undo it. */
  readonly cancelled: boolean;

  constructor(init: Partial<DragEnd> = {}) {
    super(init);
    this.cancelled = init.cancelled ?? false;
  }
}

/** Any event of `routeKeyboard`. Register for this class to get them all. */
export abstract class KeyInput extends Input {
  /** What the key means in the user's layout, as in the DOM: "a", "A", "Enter". */
  readonly key: string;
  /** Where the key is on the keyboard, as in the DOM: "KeyA". */
  readonly code: string;
  /** The key is being held, and this is not its first `KeyDown`. */
  readonly repeat: boolean;
  /** The key went to a field, to editable content or to an IME. */
  readonly typing: boolean;
  /** The key went to an IME, which is composing text. */
  readonly isComposing: boolean;
  /** It came from an Apple device, where "Mod" means Meta and not Control. A replay elsewhere needs to know. */
  readonly apple: boolean;

  constructor(init: Partial<KeyInput> = {}) {
    super(init);
    this.key = init.key ?? "";
    this.code = init.code ?? "";
    this.repeat = init.repeat ?? false;
    this.typing = init.typing ?? false;
    this.isComposing = init.isComposing ?? false;
    this.apple = init.apple ?? false;
  }
}

/** A key went down, or repeats. */
export class KeyDown extends KeyInput {}

/** A key went up, or the window lost focus while it was held. */
export class KeyUp extends KeyInput {}

/** The catalog of the input events. Spread it into yours: `{ ...inputEvents, Hit }`. */
export const inputEvents = {
  Click,
  DragEnd,
  DragMove,
  DragStart,
  KeyDown,
  KeyUp,
  PointerDown,
  PointerEnter,
  PointerLeave,
  PointerMove,
  PointerUp,
  Wheel,
} as const;
