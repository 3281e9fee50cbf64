export interface Size {
  readonly width: number;
  readonly height: number;
}

/** A point in an element's coordinates. */
export interface ElementPoint {
  readonly x: number;
  readonly y: number;
  /** Whether the point is on the element. On a canvas, only the visible picture counts. */
  readonly inside: boolean;
}

export type Position = Pick<MouseEvent, "clientX" | "clientY" | "offsetX" | "offsetY">;

interface SurfaceBox extends Size {
  /** From the element's padding edge, in CSS pixels. */
  readonly left: number;
  readonly top: number;
}

export const isCanvas = (element: Element): element is HTMLCanvasElement => element.localName === "canvas";

/** The default for the option `size`: a canvas's bitmap size, or any other element's size in CSS pixels. */
export const ownSize = (element: Element): Size =>
  isCanvas(element) ? element : surfaceOf(element, getComputedStyle(element));

/**
 * Converts the position of an event on `element` to coordinates in which the element measures `size`. The browser's
 * `offsetX` and `offsetY` already allow for CSS transforms and the scrolling of ancestors. This function allows for
 * `zoom`, padding, CSS size and `object-fit`.
 */
export function toElementPoint(event: Position, element: Element, size: Size): ElementPoint {
  const style = getComputedStyle(element);
  const box = surfaceOf(element, style);
  const zoom = element.currentCSSZoom ?? zoomOf(element);
  const border = (width: string): number => (pixels(width) > 0 && offsetsHaveBorder(element) ? pixels(width) : 0);
  const x = event.offsetX / zoom - box.left - border(style.borderLeftWidth);
  const y = event.offsetY / zoom - box.top - border(style.borderTopWidth);
  const shown = isCanvas(element) ? shownSize(style.objectFit, element, box) : box;
  const [across = "", down = ""] = style.objectPosition.match(/calc\(.*?\)|\S+/g) ?? [];
  const shownX = x - offset(across, box.width - shown.width);
  const shownY = y - offset(down, box.height - shown.height);
  const isOn = ({ width, height }: Size, x: number, y: number): boolean => x >= 0 && y >= 0 && x < width && y < height;
  // The root element and the body stand for the whole page, though their boxes may end with the first screen.
  const { documentElement, body, scrollingElement } = element.ownerDocument;
  const isPage = element === documentElement || element === body;
  return {
    x: shownX * (size.width / (shown.width || 1)),
    y: shownY * (size.height / (shown.height || 1)),
    inside: isPage
      ? isOn(ownSize(scrollingElement ?? documentElement), event.clientX, event.clientY)
      : isOn(box, x, y) && isOn(shown, shownX, shownY),
  };
}

/**
 * The box that coordinates are measured in. For a canvas or another picture, that is the content box. For any other
 * element it is the padding box without the scrollbars, so that (0, 0) is where a child with `left: 0; top: 0` is.
 */
function surfaceOf(element: Element, style: CSSStyleDeclaration): SurfaceBox {
  if (!["canvas", "svg", "img", "video"].includes(element.localName))
    return { left: 0, top: 0, width: element.clientWidth, height: element.clientHeight };
  return { left: pixels(style.paddingLeft), top: pixels(style.paddingTop), ...contentBox(style) };
}

const pixels = (length: string): number => Number.parseFloat(length) || 0;

/** For WebKit, which has no `currentCSSZoom`. */
function zoomOf(innermost: Element): number {
  let zoom = 1;
  for (let element: Element | null = innermost; element; element = element.parentElement) {
    zoom *= Number(getComputedStyle(element).zoom) || 1;
  }
  return zoom;
}

/**
 * Dispatches a synthetic event on `element` and passes it to `read`. The browser then computes its `offsetX` and
 * `offsetY` relative to that element.
 */
export function withStandIn<Result>(
  element: Element,
  init: MouseEventInit,
  read: (event: MouseEvent) => Result,
): Result {
  // A PointerEvent keeps fractions of a pixel, which a MouseEvent drops.
  const standIn = new PointerEvent("eventfall-stand-in", init);
  let result: Result | undefined;
  element.addEventListener(standIn.type, () => (result = read(standIn)), { once: true });
  element.dispatchEvent(standIn);
  return result as Result;
}

let knownToHaveBorder: boolean | undefined;

/**
 * WebKit measures `offsetX` from outside an element's border, and other engines from inside. This tests which, once.
 */
function offsetsHaveBorder({ ownerDocument }: Element): boolean {
  if (knownToHaveBorder !== undefined) return knownToHaveBorder;
  const probe = ownerDocument.documentElement.appendChild(ownerDocument.createElement("div"));
  const offsetWith = (border: string): number => {
    probe.style.cssText = `all: initial; position: fixed; left: 0; top: 0; border: ${border} solid`;
    return withStandIn(probe, { clientX: probe.getBoundingClientRect().left }, ({ offsetX }) => offsetX);
  };
  knownToHaveBorder = offsetWith("100px") > offsetWith("0") - 10;
  probe.remove();
  return knownToHaveBorder;
}

/** The size is read from the style, because `clientWidth` is rounded. */
function contentBox(style: CSSStyleDeclaration): Size {
  const frame = (...lengths: string[]): number =>
    style.boxSizing === "border-box" ? lengths.reduce((sum, length) => sum + pixels(length), 0) : 0;
  return {
    width:
      pixels(style.width) - frame(style.paddingLeft, style.paddingRight, style.borderLeftWidth, style.borderRightWidth),
    height:
      pixels(style.height) -
      frame(style.paddingTop, style.paddingBottom, style.borderTopWidth, style.borderBottomWidth),
  };
}

function shownSize(objectFit: string, bitmap: Size, box: Size): Size {
  const ratios = [box.width / bitmap.width, box.height / bitmap.height];
  const scales: Record<string, number> = {
    contain: Math.min(...ratios),
    cover: Math.max(...ratios),
    none: 1,
    "scale-down": Math.min(1, ...ratios),
  };
  const scale = scales[objectFit];
  return scale === undefined ? box : { width: bitmap.width * scale, height: bitmap.height * scale };
}

/** One axis of a computed `object-position`: "50%", "10px" or "calc(100% - 10px)". */
function offset(position: string, room: number): number {
  let sum = 0;
  for (const [, amount, unit] of position.replaceAll(" ", "").matchAll(/([-+]?[\d.]+)(%|px)/g))
    sum += unit === "%" ? (Number(amount) / 100) * room : Number(amount);
  return sum;
}
