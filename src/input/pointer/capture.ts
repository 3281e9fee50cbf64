import { isCanvas } from "./coordinates.js";

/**
 * Pointer capture sends all events of a press to one element, wherever the pointer goes. But it also takes the click
 * away from the child that was pressed. So on any element but a canvas, a press is captured only once it has become a
 * drag. Until then the press is called "loose", and the router listens for its events on the document.
 */
export class Capture {
  readonly #loose = new Set<number>();

  constructor(readonly element: Element) {}

  pressed(pointerId: number): void {
    if (isCanvas(this.element)) this.#take(pointerId);
    else if (!this.element.hasPointerCapture(pointerId)) this.#loose.add(pointerId);
  }

  /**
   * A child that has the capture keeps it. The child may have asked for it, and browsers capture a finger
   * automatically.
   */
  dragged({ pointerId, target }: PointerEvent): void {
    if (!this.isLoose(pointerId) || (target as Partial<Element>).hasPointerCapture?.(pointerId)) return;
    if (this.#take(pointerId)) this.#loose.delete(pointerId);
  }

  released(pointerId: number): void {
    this.#loose.delete(pointerId);
  }

  isLoose(pointerId: number): boolean {
    return this.#loose.has(pointerId);
  }

  #take(pointerId: number): boolean {
    try {
      this.element.setPointerCapture(pointerId);
      return true;
    } catch {
      // Capturing fails for a synthetic event and under pointer lock. Neither needs a capture.
      return false;
    }
  }
}
