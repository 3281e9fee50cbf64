/** The most milliseconds and CSS pixels from one click of a double click to the next press. */
const MAX_DELAY = 500;
const MAX_DISTANCE = 30;

/**
 * When the first click of a double click opens a dialog, the second would land on that dialog, and close it or even
 * confirm it. This keeps such a press from the router.
 */
export function ignoreRestOfDoubleClick(canvas: HTMLElement, isDialogOpen: () => boolean): void {
  /** The last release of a row of clicks that began before the dialog was open. */
  let release: PointerEvent | undefined;
  let isInRow = false;

  function pressed(press: PointerEvent): void {
    const isRepeat =
      release !== undefined &&
      press.timeStamp - release.timeStamp <= MAX_DELAY &&
      Math.hypot(press.clientX - release.clientX, press.clientY - release.clientY) <= MAX_DISTANCE;
    if (isDialogOpen() && isRepeat) press.stopPropagation();
    isInRow = !isDialogOpen() || isRepeat;
  }
  canvas.addEventListener("pointerdown", pressed, { capture: true });
  canvas.addEventListener("pointerup", (event) => (release = isInRow ? event : undefined));
}
