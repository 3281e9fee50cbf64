import type { KeyInput, TouchHandle } from "puppeteer-core";
import { launchFirefox } from "../browser.js";
import type { Driver, Launch } from "./driver.js";
import { trackPresses } from "./presses.js";

export async function openFirefox({ width, height, display }: Launch): Promise<Driver> {
  const browser = await launchFirefox(display);
  const page = await browser.newPage();
  await page.setViewport({ width, height });
  const handles = new Map<number, TouchHandle>();
  const touch: Driver["touch"] = async (type, ...fingers) => {
    if (type === "touchCancel") throw new Error("WebDriver cannot cancel a touch in Firefox.");
    for (const [id, x, y] of fingers.length ? fingers : [...handles.keys()].map((id) => [id])) {
      if (type === "touchStart") handles.set(id, await page.touchscreen.touchStart(x, y));
      else if (type === "touchMove") await handles.get(id)?.move(x, y);
      else {
        await handles.get(id)?.end();
        handles.delete(id);
      }
    }
  };
  const { mouse, keyboard } = page;
  const { release, ...devices } = trackPresses(
    {
      move: (x, y) => mouse.move(x, y),
      down: (how) => mouse.down(how),
      up: (how) => mouse.up(how),
      wheel: (deltaX, deltaY) => mouse.wheel({ deltaX, deltaY }),
    },
    { down: (key) => keyboard.down(key as KeyInput), up: (key) => keyboard.up(key as KeyInput) },
  );
  return {
    ...devices,
    touch,
    goto: (url) => page.goto(url),
    run: (script) => page.evaluate(`(0, eval)(${JSON.stringify(script)})`),
    screenshot: () => page.screenshot(),
    releaseAll: () => release().then(() => touch("touchEnd")),
    close: () => browser.close(),
  };
}
