import type { PinchMove } from "eventfall/input";
import type { Point } from "./shapes.js";

const MAX_SCALE = 4;

const clamp = (value: number, least: number, most: number): number => Math.min(Math.max(value, least), most);

/** The part of the board that the canvas shows. A point of the board is drawn at `point * scale + offset`. */
export class View {
  scale = 1;
  offset: Point = { x: 0, y: 0 };

  constructor(readonly size: { readonly width: number; readonly height: number }) {}

  toBoard({ x, y }: Point): Point {
    return { x: (x - this.offset.x) / this.scale, y: (y - this.offset.y) / this.scale };
  }

  /** Keeps the point that was between the fingers between them, as far as the board's edges allow. */
  follow({ x, y, dx, dy, scale }: PinchMove): void {
    const held = this.toBoard({ x: x - dx, y: y - dy });
    this.scale = clamp(this.scale * scale, 1, MAX_SCALE);
    this.offset = {
      x: clamp(x - held.x * this.scale, this.size.width * (1 - this.scale), 0),
      y: clamp(y - held.y * this.scale, this.size.height * (1 - this.scale), 0),
    };
  }

  reset(): void {
    this.scale = 1;
    this.offset = { x: 0, y: 0 };
  }
}
