import { afterAll, beforeAll, expect, onTestFinished } from "vitest";
import { openChromium } from "./chromium.js";
import type { Button, Driver, Launch, TouchType } from "./driver.js";
import { openFirefox } from "./firefox.js";
import { openWebKit } from "./webkit.js";

const OPENERS = { Chromium: openChromium, Firefox: openFirefox, WebKit: openWebKit };
export type Engine = keyof typeof OPENERS;
export const ENGINES = Object.keys(OPENERS) as Engine[];

const WATCH_ERRORS = `window.uncaught = []; addEventListener("error", ({ error }) => uncaught.push(error?.message)); 0`;

/** Starts an engine for the tests around the call. The result loads a URL in its one page, for one test. */
export function useEngine(engine: Engine, launch: () => Launch = () => ({ width: 800, height: 600 })) {
  let driver: Driver;
  beforeAll(async () => {
    driver = await OPENERS[engine](launch());
  });
  afterAll(() => driver?.close());

  return async (url: string) => {
    await driver.goto(url);
    await driver.run(WATCH_ERRORS);
    const page = withHelpers(driver);
    // Until the page has been drawn, Firefox may send a touch to <html> and not to the element under it.
    await page.nextFrame();
    onTestFinished(async () => {
      const errors = await page.takeErrors();
      await driver.releaseAll();
      // Out of the way of the next page, which would otherwise start with a pointer over it.
      await driver.mouse.move(790, 590);
      expect(errors, "uncaught errors that the test did not take").toEqual([]);
    });
    return page;
  };
}

/** WebKit's driver makes no touches. */
export const TOUCH_ENGINES = ENGINES.filter((engine) => engine !== "WebKit");

function withHelpers(driver: Driver) {
  const { mouse, keys } = driver;
  const evaluate = (script: string | ((given: any) => unknown), given?: unknown) =>
    driver.run(typeof script === "string" ? script : `(${script})(${JSON.stringify(given)})`);
  /** Moves and wheel turns reach a page with its next frame. */
  const nextFrame = () => evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))");
  /** Such as "Control+k". */
  const press = async (chord: string) => {
    const parts = chord.split("+");
    for (const key of parts) await keys.down(key);
    for (const key of parts.reverse()) await keys.up(key);
  };
  const touch = async (type: TouchType, ...fingers: number[][]) => {
    if (!driver.touch) throw new Error("This engine's driver makes no touches.");
    await driver.touch(type, ...fingers);
    await nextFrame();
  };
  return {
    evaluate,
    nextFrame,
    touch,
    screenshot: driver.screenshot,
    takeErrors: () => evaluate("window.uncaught?.splice(0) ?? []"),
    until: (script: string) => expect.poll(() => evaluate(`!!(${script})`), { timeout: 20_000 }).toBe(true),
    async tap(x: number, y: number) {
      await driver.touch?.("touchStart", [0, x, y]);
      await touch("touchEnd");
    },
    mouse: {
      ...mouse,
      async click(x: number, y: number, how?: { button: Button }) {
        await mouse.move(x, y);
        await mouse.down(how);
        await mouse.up(how);
      },
    },
    keys: {
      ...keys,
      press,
      async type(text: string) {
        for (const character of text) await press(character);
      },
    },
  };
}
