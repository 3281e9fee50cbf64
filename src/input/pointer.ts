import { checkFunction } from "../core/checks.js";
import { mistake } from "../core/errors.js";
import { type BusId, type PublishId, ROOT } from "../core/keys.js";
import { lifetime, type Unsubscribe } from "../core/lifetime.js";
import { CanvasAdapter } from "./canvas-adapter.js";
import type { Size } from "./coordinates.js";
import { Gestures } from "./gestures.js";
import { Attempts } from "./listeners.js";
import { checkInputOptions, type InputOptions, isTree, outletOf, type Receiver } from "./receiver.js";

interface PointerOptions<Id> extends InputOptions {
  /** The node at a place in canvas coordinates, or null or undefined for none. A tree needs it; a bus gets `ROOT`. */
  hitTest?: (x: number, y: number) => PublishId<Id> | null | undefined;
  /**
   * What the whole picture measures in canvas coordinates. It is read at each event, so it can change. The default is
   * the canvas's own `width` and `height`.
   */
  size?: Size;
  /** How many CSS pixels a press may move and still be a click. The default is 4, or 10 for a finger or a pen. */
  dragThreshold?: number;
}

/**
 * Turns a canvas's mouse, touch and pen input into `PointerDown`, `Click`, `DragMove` and the other `PointerInput`
 * events, each sent to the node that `hitTest` gives. Ending it cancels the presses in progress.
 */
export function routePointer<Id extends BusId>(
  receiver: Receiver<Id>,
  canvas: HTMLCanvasElement,
  options: PointerOptions<NoInfer<Id>> = {},
): Unsubscribe {
  const outlet = outletOf(receiver);
  if (canvas?.localName !== "canvas") mistake("canvas", "a <canvas> element", canvas);
  checkInputOptions(options, "routePointer()", "hitTest", "size", "dragThreshold");
  const { hitTest = isTree(outlet) ? undefined : () => ROOT, size = canvas, dragThreshold } = options;
  checkFunction(hitTest, "hitTest");
  if (typeof size?.width !== "number" || typeof size.height !== "number")
    mistake("size", "an object with the numbers width and height", size);
  if (dragThreshold !== undefined && !(typeof dragThreshold === "number" && dragThreshold >= 0))
    mistake("dragThreshold", "a number from 0", dragThreshold);

  const thresholdOf = (pointerType: string): number => dragThreshold ?? (pointerType === "mouse" ? 4 : 10);
  const gestures = new Gestures(outlet, hitTest as Gestures["hitTest"], thresholdOf, new Attempts());
  const adapter = new CanvasAdapter(canvas, size, gestures, options.preventDefault ?? true);
  return lifetime(() => adapter.close(), options.signal);
}
