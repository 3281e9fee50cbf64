import { launchChromium } from "../browser.js";
import type { Driver, Launch } from "./driver.js";
import { trackPresses } from "./presses.js";

export async function openChromium({ width, height, display }: Launch): Promise<Driver> {
  const browser = await launchChromium(display);
  const page = await browser.newPage({ viewport: { width, height } });
  const session = await page.context().newCDPSession(page);
  const down = new Set<number>();
  const touch: Driver["touch"] = (type, ...fingers) => {
    if (type === "touchStart") for (const [id] of fingers) down.add(id);
    else if (type !== "touchMove") for (const id of fingers.length ? fingers.map(([id]) => id) : down) down.delete(id);
    return session.send("Input.dispatchTouchEvent", { type, touchPoints: fingers.map(([id, x, y]) => ({ id, x, y })) });
  };
  const { release, ...devices } = trackPresses(page.mouse, page.keyboard);
  return {
    ...devices,
    touch,
    goto: (url) => page.goto(url),
    run: (script) => page.evaluate(`(0, eval)(${JSON.stringify(script)})`),
    screenshot: () => page.screenshot(),
    releaseAll: () => release().then(() => down.size > 0 && touch("touchEnd")),
    close: () => browser.close(),
  };
}
