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
export function placeOf(event: MouseEvent, canvas: HTMLCanvasElement, size: Size): Place {
  const style = getComputedStyle(canvas);
  const box = contentBox(style);
  const zoom = canvas.currentCSSZoom || 1;
  const x = event.offsetX / zoom - pixels(style.paddingLeft);
  const y = event.offsetY / zoom - pixels(style.paddingTop);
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
