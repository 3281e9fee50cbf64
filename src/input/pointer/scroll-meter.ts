import { minus, ORIGIN, type Point } from "../gestures/point.js";

/** Adds up how far the page and the boxes around an element have scrolled that element. */
export class ScrollMeter {
  #total: Point = ORIGIN;
  #offsets = new Map<Element, Point>();

  constructor(readonly element: Element) {}

  /**
   * The total so far, in the pixels of `clientX` and `clientY`. Only the difference of two readings has a meaning.
   * Each box is compared with its own last offset, because a dragged element may get other ancestors on the way.
   */
  read(): Point {
    const before = this.#offsets;
    this.#offsets = scrollOffsetsAround(this.element);
    for (const [box, offset] of this.#offsets) {
      const { x, y } = minus(offset, before.get(box) ?? offset);
      if (x === 0 && y === 0) continue;
      const scale = scaleOf(box);
      this.#total = { x: this.#total.x + x * scale.x, y: this.#total.y + y * scale.y };
    }
    return this.#total;
  }
}

/** The boxes whose scrolling moves `element`, each with how far it is scrolled. */
function scrollOffsetsAround(element: Element): Map<Element, Point> {
  const { documentElement, scrollingElement: page } = element.ownerDocument;
  const offsets = new Map<Element, Point>();
  let box: Element | null = element;
  while (box) {
    const { position } = getComputedStyle(box);
    const scrolled = box !== element && box !== page ? scrollOf(box) : ORIGIN;
    // A sticky box that is stuck moves down its container by as much as the container scrolls.
    offsets.set(box, position === "sticky" ? minus(scrolled, offsetOf(box)) : scrolled);
    // The page's scrolling moves the root element itself too.
    if (box === documentElement && page) offsets.set(box, scrollOf(page));
    box = containerOf(box, position);
  }
  return offsets;
}

const offsetOf = ({ offsetLeft = 0, offsetTop = 0 }: Partial<HTMLElement>): Point => ({ x: offsetLeft, y: offsetTop });
const scrollOf = ({ scrollLeft, scrollTop }: Element): Point => ({ x: scrollLeft, y: scrollTop });

/** The nearest ancestor that `box` scrolls with. A fixed or an absolute box passes over some of its ancestors. */
function containerOf(box: Element, position: string): Element | null {
  const contains = (ancestor: Element): boolean => {
    if (position !== "fixed" && position !== "absolute") return true;
    const style = getComputedStyle(ancestor);
    if (holdsFixedBoxes(ancestor, style)) return true;
    return position === "absolute" && (style.position !== "static" || !parentOf(ancestor));
  };
  let ancestor = parentOf(box);
  while (ancestor && !contains(ancestor)) ancestor = parentOf(ancestor);
  return ancestor;
}

const TRANSFORMS: readonly string[] = ["transform", "translate", "scale", "rotate", "perspective"];
const FILTERS: readonly string[] = ["filter", "backdrop-filter"];

/** Whether `box` is what CSS calls the containing block of all its descendants, even of the fixed ones. */
function holdsFixedBoxes(box: Element, style: CSSStyleDeclaration): boolean {
  const announced = style.getPropertyValue("will-change").split(", ");
  const isUsed = (name: string): boolean =>
    announced.includes(name) || !["", "none"].includes(style.getPropertyValue(name));
  // CSS makes an exception for a filter on the root element.
  if (TRANSFORMS.some(isUsed) || (box !== box.ownerDocument.documentElement && FILTERS.some(isUsed))) return true;
  return /layout|paint|strict|content/.test(style.getPropertyValue("contain"));
}

/** The parent as the page is drawn, which may be a slot or the host of a shadow root. */
function parentOf(box: Element): Element | null {
  if (box === box.ownerDocument.documentElement) return null;
  return box.assignedSlot ?? box.parentElement ?? (box.parentNode as ShadowRoot | null)?.host ?? null;
}

/** How much CSS transforms and `zoom` enlarge a box. */
function scaleOf(box: Element): Point {
  if (box === box.ownerDocument.documentElement) return { x: 1, y: 1 };
  const { width, height } = box.getBoundingClientRect();
  const { offsetWidth, offsetHeight } = box as Partial<HTMLElement>;
  // `offsetWidth` and `offsetHeight` are rounded, so a difference below a pixel is no scaling.
  const ratio = (shown: number, own = 0): number => (own > 0 && Math.abs(shown - own) >= 1 ? shown / own : 1);
  return { x: ratio(width, offsetWidth), y: ratio(height, offsetHeight) };
}
