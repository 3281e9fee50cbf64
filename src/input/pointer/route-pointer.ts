import { checkFunction } from "../../core/checks.js";
import { mistake } from "../../core/errors.js";
import { type BusId, type PublishId, ROOT } from "../../core/keys.js";
import { lifetime, type Unsubscribe } from "../../core/lifetime.js";
import { Scene, type SceneOptions } from "../gestures/scene.js";
import {
  belowLayers,
  checkInputOptions,
  type InputOptions,
  isTree,
  type LayersOption,
  outletOf,
  type Receiver,
} from "../receiver.js";
import type { Size } from "./coordinates.js";
import { ElementAdapter } from "./element-adapter.js";
import { PointerSampler } from "./sampler.js";

interface PointerOptions<Id> extends InputOptions, LayersOption {
  /**
   * Returns the node at a point, or null or undefined for none. It is required for a tree. On a bus the default is
   * `ROOT`. With Layers as the receiver, events go to the layers' IDs and never to this node.
   */
  hitTest?: (x: number, y: number) => PublishId<Id> | null | undefined;
  /**
   * The size of the whole element in your coordinates. It is read at each event, so it can change. The default is a
   * canvas's own `width` and `height`, and CSS pixels for any other element.
   */
  size?: Size;
  /**
   * Your camera: turns the element's coordinates into the scene's. It is called anew for each event. `hitTest` and an
   * event's `x`, `y`, `startX`, `startY`, `dx` and `dy` are then in the scene's units.
   */
  toScene?: (x: number, y: number) => { readonly x: number; readonly y: number };
  /** How many CSS pixels a press may move and still be a click. The default is 4, or 10 for a finger or a pen. */
  dragThreshold?: number;
  /** Turns on `LongPress` and pinches. Two fingers or Ctrl+wheel then send `PinchStart`, `PinchMove` and `PinchEnd`. */
  gestures?: boolean;
}

/**
 * Turns an element's mouse, touch and pen input into `PointerDown`, `Click`, `DragMove` and the other `PointerInput`
 * events, each sent to the node that `hitTest` gives. Ending it cancels the presses in progress.
 */
export function routePointer<Id extends BusId>(
  receiver: Receiver<Id>,
  element: HTMLElement | SVGElement,
  options: PointerOptions<NoInfer<Id>> = {},
): Unsubscribe & {
  /** Repeats the hit test for pointers that have not moved. Call it when the scene has moved or scrolled under them. */
  refresh(): void;
  /**
   * Ends each press, drag and pinch in progress as cancelled. The rest of those presses is ignored. If an action calls
   * it, the ends are sent after that action's event has been delivered.
   */
  cancel(): void;
} {
  const outlet = belowLayers(outletOf(receiver), options?.layers);
  if (typeof element?.localName !== "string") mistake("canvas or element", "a DOM element, such as a <div>", element);
  checkInputOptions(options, "routePointer()", "hitTest", "size", "toScene", "layers", "dragThreshold", "gestures");
  const { hitTest = isTree(outlet) ? undefined : () => ROOT, size, toScene, dragThreshold } = options;
  checkFunction(hitTest, "hitTest");
  if (toScene !== undefined) checkFunction(toScene, "toScene");
  if (size !== undefined && (typeof size?.width !== "number" || typeof size.height !== "number"))
    mistake("size", "an object with the numbers width and height", size);
  if (dragThreshold !== undefined && !(typeof dragThreshold === "number" && dragThreshold >= 0))
    mistake("dragThreshold", "a number from 0", dragThreshold);

  const sampler = new PointerSampler(element, size);
  const scene = new Scene(outlet, sampler, { hitTest, toScene, dragThreshold } as SceneOptions);
  const adapter = new ElementAdapter(scene, sampler, options.preventDefault ?? true, !!options.gestures);
  const close = lifetime(() => adapter.close(), options.signal);
  return Object.assign(close, { refresh: (): void => adapter.refresh(), cancel: (): void => adapter.cancel() });
}
