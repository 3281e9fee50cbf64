import { Input, setDefaults, takeGiven } from "./input.js";

const POINTER_DEFAULTS = { buttons: 0, pressure: 0, tiltX: 0, tiltY: 0, movementX: 0, movementY: 0, count: 1 } as const;

/** Any event of `routePointer`. Register for this class to get them all. */
export abstract class PointerInput extends Input {
  /** In the element's coordinates, or with `toScene` in the scene's. */
  readonly x: number;
  /** In the element's coordinates, or with `toScene` in the scene's. */
  readonly y: number;
  /** Tells fingers apart. */
  readonly pointerId: number;
  /** "mouse", "touch" or "pen". */
  readonly pointerType: string;
  /** The button of this press, click or drag: 0 is the main one, 1 the middle, 2 the other. It is -1 for none. */
  readonly button: number;
  /** All the buttons that are down, as in the DOM: the sum of 1 for the main one, 2 for the other and 4 for the middle. */
  declare readonly buttons: number;
  /** From 0 to 1. A device that cannot tell gives 0.5 while a button is down. */
  declare readonly pressure: number;
  /** How far a pen leans to the right, in degrees from -90 to 90. */
  declare readonly tiltX: number;
  /** How far a pen leans towards the user, in degrees from -90 to 90. */
  declare readonly tiltY: number;
  /** How far the device moved, as in the DOM, under pointer lock too. Only `PointerMove` and `DragMove` have any. */
  declare readonly movementX: number;
  /** How far the device moved, as in the DOM, under pointer lock too. Only `PointerMove` and `DragMove` have any. */
  declare readonly movementY: number;
  /** For a `Click`, 1 is a single click, 2 a double click, and so on. Other events have 1. */
  declare readonly count: number;

  constructor(init: Partial<PointerInput> = {}) {
    super(init);
    this.x = init.x ?? 0;
    this.y = init.y ?? 0;
    this.pointerId = init.pointerId ?? 1;
    this.pointerType = init.pointerType ?? "mouse";
    this.button = init.button ?? 0;
    takeGiven(this, init, POINTER_DEFAULTS);
  }
}
setDefaults(PointerInput, POINTER_DEFAULTS);

/** A button or a finger went down on a node. */
export class PointerDown extends PointerInput {}

/** A press ended. It goes to the node that got the `PointerDown`, wherever the pointer is by now. */
export class PointerUp extends PointerInput {
  /** The browser, the router or a layer above ended the press, not the user. */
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
  /** Where the press began, in the units of `x` and `y`. */
  readonly startX: number;
  /** Where the press began, in the units of `x` and `y`. */
  readonly startY: number;

  constructor(init: Partial<Drag> = {}) {
    super(init);
    this.startX = init.startX ?? this.x;
    this.startY = init.startY ?? this.y;
  }
}

/** A press moved past the threshold. A `DragMove` to the same place follows. */
export class DragStart extends Drag {}

/** A drag went on, inside the element or not. It goes to the node that was pressed. */
export class DragMove extends Drag {
  /** How far it moved since the last `DragMove`, or since the press, in the units of `x` and `y`. */
  readonly dx: number;
  /** How far it moved since the last `DragMove`, or since the press, in the units of `x` and `y`. */
  readonly dy: number;

  constructor(init: Partial<DragMove> = {}) {
    super(init);
    this.dx = init.dx ?? 0;
    this.dy = init.dy ?? 0;
  }
}

/** A drag ended. Every `DragStart` is followed by exactly one. */
export class DragEnd extends Drag {
  /** The browser, the router or a layer above ended the drag, not the user: undo it. */
  readonly cancelled: boolean;

  constructor(init: Partial<DragEnd> = {}) {
    super(init);
    this.cancelled = init.cancelled ?? false;
  }
}

/** The main button or a finger has stayed down in one place. No `Click` follows, but a drag may. */
export class LongPress extends PointerInput {}

/** Two fingers, or a trackpad, began to zoom, turn or pan. `x` and `y` are the middle. A `PinchMove` follows. */
export class PinchStart extends PointerInput {}

/** A pinch went on. Each field is the change since the last `PinchMove`, or since both fingers were down. */
export class PinchMove extends PointerInput {
  /** The factor to zoom by. */
  readonly scale: number;
  /** In radians, clockwise. */
  readonly rotation: number;
  /** How far the middle moved, in the units of `x` and `y`. */
  readonly dx: number;
  /** How far the middle moved, in the units of `x` and `y`. */
  readonly dy: number;

  constructor(init: Partial<PinchMove> = {}) {
    super(init);
    this.scale = init.scale ?? 1;
    this.rotation = init.rotation ?? 0;
    this.dx = init.dx ?? 0;
    this.dy = init.dy ?? 0;
  }
}

/** A pinch ended. Every `PinchStart` is followed by exactly one. */
export class PinchEnd extends PointerInput {
  /** The browser, the router or a layer above ended the pinch, not the user. */
  readonly cancelled: boolean;

  constructor(init: Partial<PinchEnd> = {}) {
    super(init);
    this.cancelled = init.cancelled ?? false;
  }
}
