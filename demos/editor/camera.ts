import { insideRect, type PinchMove } from "eventfall/input";
import type { Point } from "./shapes.js";

const MAX_ZOOM = 4;

const clamp = (value: number, least: number, most: number): number => Math.min(Math.max(value, least), most);

/** The part of the board that the canvas shows. `x` and `y` are the point of the board at its top left corner. */
export class Camera {
  x = 0;
  y = 0;
  zoom = 1;
  readonly #size: { readonly width: number; readonly height: number };

  constructor(size: { readonly width: number; readonly height: number }) {
    this.#size = size;
  }

  readonly toScene = (x: number, y: number): Point => ({ x: this.x + x / this.zoom, y: this.y + y / this.zoom });

  /** Whether a point of the board is on the canvas. */
  shows(point: Point): boolean {
    const { x, y, zoom } = this;
    return insideRect(point, { x, y, width: this.#size.width / zoom, height: this.#size.height / zoom });
  }

  /** Moves the board with the pointer, as far as its edges allow. */
  pan({ dx, dy }: { dx: number; dy: number }): void {
    const hidden = 1 - 1 / this.zoom;
    this.x = clamp(this.x - dx, 0, this.#size.width * hidden);
    this.y = clamp(this.y - dy, 0, this.#size.height * hidden);
  }

  /** Keeps the point that is between the fingers between them. */
  pinch(pinch: PinchMove): void {
    const zoom = clamp(this.zoom * pinch.scale, 1, MAX_ZOOM);
    this.x = pinch.x - ((pinch.x - this.x) * this.zoom) / zoom;
    this.y = pinch.y - ((pinch.y - this.y) * this.zoom) / zoom;
    this.zoom = zoom;
    this.pan(pinch);
  }

  reset(): void {
    Object.assign(this, { x: 0, y: 0, zoom: 1 });
  }
}
