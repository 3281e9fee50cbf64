import { dot, isZero, length, minus, ORIGIN, type Point } from "./point.js";
import type { PointerSample, Surface } from "./scene.js";

/**
 * Scrolling of up to this many CSS pixels can mirror the pointer's movement by chance, as when a hand comes to rest and
 * then scrolls with a trackpad.
 */
const COINCIDENCE = 16;

const onScreen = ({ clientX, clientY }: PointerSample): Point => ({ x: clientX, y: clientY });

/** Whether scrolling by `scrolled` has taken back `moved`, to a pixel, on each axis that has scrolled. */
const undoes = (scrolled: Point, moved: Point): boolean =>
  dot(scrolled, moved) < 0 &&
  (["x", "y"] as const).every((axis) => scrolled[axis] === 0 || Math.abs(scrolled[axis] + moved[axis]) <= 1);

/**
 * Says how much of the scrolling around the element belongs in the steps of a drag. That is all of it, unless the drag
 * is a pan: one that scrolls the ancestor itself, as `scrollLeft -= dx` does. A pan would get its own movement back.
 */
export class DragScroll {
  /** Undefined until the scrolling has shown what kind of drag this is. */
  #isPan: boolean | undefined;
  /** The reading of `surface.scrolled()` that the steps so far include. */
  #counted: Point;
  /** The reading at the last `take`. */
  #reading: Point;
  /** Where the pointer was on the screen at the press, and before and after its last step. */
  readonly #start: Point;
  #previous: Point;
  #last: Point;
  /** If the first scroll took back a movement of the pointer, the position at which that movement began. */
  #panOrigin: Point | undefined;

  constructor(
    readonly surface: Surface,
    start: PointerSample,
  ) {
    this.#counted = this.#reading = surface.scrolled();
    this.#start = this.#previous = this.#last = onScreen(start);
  }

  /** The scrolling to include in the next step, in CSS pixels. */
  take(): Point {
    this.#reading = this.surface.scrolled();
    const scrolled = minus(this.#reading, this.#counted);
    if (isZero(scrolled)) return ORIGIN;
    this.#isPan ??= this.#isLatePan(scrolled);
    // Scrolling that is in doubt is held back, and a later step makes up for it if the drag is no pan.
    if (this.#isPan !== false) return ORIGIN;
    this.#counted = this.#reading;
    return scrolled;
  }

  /** Calls `deliver`, which sends the step to `sample`, and watches what its actions scroll. Call `take` first. */
  around(sample: PointerSample, deliver: () => boolean): boolean {
    this.#previous = this.#last;
    this.#last = onScreen(sample);
    const consumed = deliver();
    const along = dot(minus(this.surface.scrolled(), this.#reading), minus(this.#last, this.#previous));
    // A pan always scrolls against the pointer's direction. An action that scrolls while the pointer is near an edge may
    // do the same for a while, and is then taken for a pan. Once it scrolls in the pointer's direction, the next step
    // includes all the scrolling that was left out.
    if (along > 0) this.#isPan = false;
    else if (along < 0) this.#isPan ??= true;
    return consumed;
  }

  /**
   * Recognizes a pan that scrolls after its action has returned, such as in the next frame. Its first scroll takes back
   * a movement of the pointer, and it never scrolls further than the pointer moves. Undefined means too early to tell.
   */
  #isLatePan(scrolled: Point): boolean | undefined {
    this.#panOrigin ??= [this.#start, this.#previous].find((origin) => undoes(scrolled, minus(this.#last, origin)));
    if (!this.#panOrigin || length(scrolled) > length(minus(this.#last, this.#panOrigin)) + 2) return false;
    return length(scrolled) > COINCIDENCE ? true : undefined;
  }
}
