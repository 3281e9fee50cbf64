import type { Movement, Sample } from "../gestures/scene.js";
import { placeOf, type Size, withStandIn } from "./coordinates.js";

type Position = Pick<MouseEvent, "clientX" | "clientY" | "offsetX" | "offsetY">;

/** Reads a canvas's native events. */
export class Sampler {
  /** Where the mouse last was while it was not locked. Chromium may report a locked one in the middle of the window. */
  #unlocked: Position | undefined;

  constructor(
    readonly canvas: HTMLCanvasElement,
    readonly size: Size,
  ) {}

  get isLocked(): boolean {
    return (this.canvas.getRootNode() as Partial<DocumentOrShadowRoot>).pointerLockElement === this.canvas;
  }

  sample(event: MouseEvent & Partial<PointerEvent>): Sample {
    const { pointerId = 1, altKey, ctrlKey, metaKey, shiftKey } = event;
    const { buttons, pressure = 0, tiltX = 0, tiltY = 0, timeStamp: time } = event;
    const pointerType = event.pointerType || "mouse";
    const isLocked = pointerType === "mouse" && this.isLocked;
    const { clientX, clientY, offsetX, offsetY } = isLocked ? (this.#unlocked ?? event) : event;
    if (pointerType === "mouse" && !isLocked) this.#unlocked = { clientX, clientY, offsetX, offsetY };
    const place = placeOf({ offsetX, offsetY }, this.canvas, this.size);
    // A pointer that was locked from a button elsewhere stays there, and would hit nothing.
    const { x, y, inside } = isLocked && !place.inside ? middleOf(this.size) : place;
    return {
      ...{ x, y, inside, clientX, clientY, time, isLocked },
      ...{ pointerId, pointerType, buttons, pressure, tiltX, tiltY, movementX: 0, movementY: 0 },
      ...{ altKey, ctrlKey, metaKey, shiftKey },
    };
  }

  /** For an event that has `clientX` and `clientY` and no `offsetX`. */
  sampleAt({ clientX, clientY, altKey, ctrlKey, metaKey, shiftKey }: MouseEvent): Sample {
    const init = { clientX, clientY, altKey, ctrlKey, metaKey, shiftKey };
    return withStandIn(this.canvas, init, (standIn) => this.sample(standIn));
  }

  movement({ movementX = 0, movementY = 0 }: PointerEvent): Movement {
    const { size, canvas } = this;
    const dx = (movementX * size.width) / (canvas.clientWidth || 1);
    const dy = (movementY * size.height) / (canvas.clientHeight || 1);
    return { movementX, movementY, dx, dy };
  }
}

const middleOf = ({ width, height }: Size): Pick<Sample, "x" | "y" | "inside"> => ({
  x: width / 2,
  y: height / 2,
  inside: true,
});
