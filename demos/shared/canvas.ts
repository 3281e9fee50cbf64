interface Size {
  readonly width: number;
  readonly height: number;
}

export const font = (size: number, weight = 400): string =>
  `${weight} ${size}px system-ui, "Liberation Sans", sans-serif`;

/** The page's element for `selector`. */
export function find<E extends HTMLElement = HTMLElement>(selector: string): E {
  const element = document.querySelector<E>(selector);
  if (!element) throw new Error(`The page has no ${selector}.`);
  return element;
}

/** Gives `canvas` a pixel for each of the screen's, and returns a context that draws in the units of `size`. */
export function fitted(canvas: HTMLCanvasElement, size: Size): CanvasRenderingContext2D {
  const scale = (canvas.clientWidth / size.width) * devicePixelRatio;
  const [width, height] = [Math.round(size.width * scale), Math.round(size.height * scale)];
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const context = canvas.getContext("2d") as CanvasRenderingContext2D;
  context.setTransform(width / size.width, 0, 0, height / size.height, 0, 0);
  context.clearRect(0, 0, size.width, size.height);
  return context;
}
