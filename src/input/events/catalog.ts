import { ControlDown, ControlMove, ControlUp } from "./control.js";
import { KeyDown, KeyUp } from "./key.js";
import {
  Click,
  DragEnd,
  DragMove,
  DragStart,
  LongPress,
  PinchEnd,
  PinchMove,
  PinchStart,
  PointerDown,
  PointerEnter,
  PointerLeave,
  PointerMove,
  PointerUp,
  Wheel,
} from "./pointer.js";

/** The catalog of the input events. Spread it into yours: `{ ...inputEvents, Hit }`. */
export const inputEvents = {
  Click,
  ControlDown,
  ControlMove,
  ControlUp,
  DragEnd,
  DragMove,
  DragStart,
  KeyDown,
  KeyUp,
  LongPress,
  PinchEnd,
  PinchMove,
  PinchStart,
  PointerDown,
  PointerEnter,
  PointerLeave,
  PointerMove,
  PointerUp,
  Wheel,
} as const;
