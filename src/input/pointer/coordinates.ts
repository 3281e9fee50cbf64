export interface Size {
  readonly width: number;
  readonly height: number;
}

/** A place in canvas coordinates. */
export interface Place {
  readonly x: number;
  readonly y: number;
  /** Whether it is on the part of the picture that shows. */
  readonly inside: boolean;
}

/**
 * Where `event`, whose target is `canvas`, falls in a picture that measures `size`. The browser's `offsetX` and
 * `offsetY` have already undone scrolling and every CSS transform, which leaves `zoom`, padding, CSS size and
 * `object-fit`.
 */
export function placeOf(event: Pick<MouseEvent, "offsetX" | "offsetY">, canvas: HTMLCanvasElement, size: Size): Place {
  const style = getComputedStyle(canvas);
  const box = contentBox(style);
  const zoom = canvas.currentCSSZoom ?? zoomOf(canvas);
  const border = (width: string): number => (pixels(width) > 0 && offsetsHaveBorder(canvas) ? pixels(width) : 0);
  const x = event.offsetX / zoom - pixels(style.paddingLeft) - border(style.borderLeftWidth);
  const y = event.offsetY / zoom - pixels(style.paddingTop) - border(style.borderTopWidth);
  const shown = shownSize(style.objectFit, canvas, box);
  const [across = "", down = ""] = style.objectPosition.match(/calc\(.*?\)|\S+/g) ?? [];
  const u = (x - offset(across, box.width - shown.width)) / (shown.width || 1);
  const v = (y - offset(down, box.height - shown.height)) / (shown.height || 1);
  return {
    x: u * size.width,
    y: v * size.height,
    inside: Math.min(x, y, u, v) >= 0 && x < box.width && y < box.height && u < 1 && v < 1,
  };
}

const pixels = (length: string): number => Number.parseFloat(length) || 0;

/** For WebKit, which has no `currentCSSZoom`. */
function zoomOf(canvas: Element): number {
  let zoom = 1;
  for (let element: Element | null = canvas; element; element = element.parentElement) {
    zoom *= Number(getComputedStyle(element).zoom) || 1;
  }
  return zoom;
}

/** What `read` makes of a mouse event at a place, whose `offsetX` and `offsetY` the browser works out for `element`. */
export function withStandIn<Result>(
  element: Element,
  init: MouseEventInit,
  read: (event: MouseEvent) => Result,
): Result {
  const standIn = new MouseEvent("eventfall-stand-in", init);
  let result: Result | undefined;
  element.addEventListener(standIn.type, () => (result = read(standIn)), { once: true });
  element.dispatchEvent(standIn);
  return result as Result;
}

let knownToHaveBorder: boolean | undefined;

/** WebKit measures `offsetX` from outside an element's border, and the others from inside. This tries it, once. */
function offsetsHaveBorder({ ownerDocument }: Element): boolean {
  if (knownToHaveBorder !== undefined) return knownToHaveBorder;
  const probe = ownerDocument.documentElement.appendChild(ownerDocument.createElement("div"));
  probe.style.cssText = "all: initial; position: fixed; left: 0; top: 0; border: 100px solid";
  const { left } = probe.getBoundingClientRect();
  knownToHaveBorder = withStandIn(probe, { clientX: left }, ({ offsetX }) => offsetX > -10);
  probe.remove();
  return knownToHaveBorder;
}

/** From the style, as `clientWidth` is rounded. */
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
