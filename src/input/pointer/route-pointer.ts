import { checkFunction } from "../../core/checks.js";
import { mistake } from "../../core/errors.js";
import { type BusId, type PublishId, ROOT } from "../../core/keys.js";
import { lifetime, type Unsubscribe } from "../../core/lifetime.js";
import { Scene } from "../gestures/scene.js";
import { checkInputOptions, type InputOptions, isTree, outletOf, type Receiver } from "../receiver.js";
import { StepRunner } from "../step-runner.js";
import { CanvasAdapter } from "./canvas-adapter.js";
import type { Size } from "./coordinates.js";
import { Sampler } from "./sampler.js";

interface PointerOptions<Id> extends InputOptions {
  /**
   * The node at a place in canvas coordinates, or null or undefined for none. A tree needs it, and without it a bus gets
   * `ROOT`. Layers deliver to their own IDs, and never to this node.
   */
  hitTest?: (x: number, y: number) => PublishId<Id> | null | undefined;
  /**
   * What the whole picture measures in canvas coordinates. It is read at each event, so it can change. The default is
   * the canvas's own `width` and `height`.
   */
  size?: Size;
  /** How many CSS pixels a press may move and still be a click. The default is 4, or 10 for a finger or a pen. */
  dragThreshold?: number;
  /** Adds `LongPress`, and `PinchStart`, `PinchMove` and `PinchEnd` in the place of two drags or of Ctrl+wheel. */
  gestures?: boolean;
}

/**
 * Turns a canvas's mouse, touch and pen input into `PointerDown`, `Click`, `DragMove` and the other `PointerInput`
 * events, each sent to the node that `hitTest` gives. Ending it cancels the presses in progress.
 */
export function routePointer<Id extends BusId>(
  receiver: Receiver<Id>,
  canvas: HTMLCanvasElement,
  options: PointerOptions<NoInfer<Id>> = {},
): Unsubscribe & {
  /** Looks again under the pointers that are at rest. Call it when the scene has moved. */
  refresh(): void;
} {
  const outlet = outletOf(receiver);
  if (canvas?.localName !== "canvas") mistake("canvas", "a <canvas> element", canvas);
  checkInputOptions(options, "routePointer()", "hitTest", "size", "dragThreshold", "gestures");
  const { hitTest = isTree(outlet) ? undefined : () => ROOT, size = canvas, dragThreshold } = options;
  checkFunction(hitTest, "hitTest");
  if (typeof size?.width !== "number" || typeof size.height !== "number")
    mistake("size", "an object with the numbers width and height", size);
  if (dragThreshold !== undefined && !(typeof dragThreshold === "number" && dragThreshold >= 0))
    mistake("dragThreshold", "a number from 0", dragThreshold);

  const scene = new Scene(outlet, new StepRunner(), hitTest as Scene["hitTest"], dragThreshold);
  const adapter = new CanvasAdapter(
    scene,
    new Sampler(canvas, size),
    options.preventDefault ?? true,
    !!options.gestures,
  );
  const close = lifetime(() => adapter.close(), options.signal);
  return Object.assign(close, { refresh: (): void => adapter.refresh() });
}
