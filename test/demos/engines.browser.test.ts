// Both demos, played a little in each engine. With SCREENSHOTS set to a folder, each leaves a picture there.
import { writeFile } from "node:fs/promises";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { ENGINES, useEngine } from "../support/engines/index.js";
import { type Site, serve } from "../support/serve.js";

let site: Site;
beforeAll(async () => {
  site = await serve("demos");
});
afterAll(() => site?.close());

describe.each(ENGINES)("in %s", (engine) => {
  const goto = useEngine(engine, () => ({ width: 1280, height: 760 }));
  async function open(demo: string) {
    const page = await goto(`${site.origin}/${demo}/`);
    const element = (selector: string) => `document.querySelector("${selector}")`;
    await page.until(`${element("canvas")}.width !== 300`);
    return {
      ...page,
      expectText: (selector: string, text: string) =>
        expect.poll(() => page.evaluate(`${element(selector)}.textContent`), { timeout: 20_000 }).toContain(text),
      async click(selector: string) {
        const { x, y, width, height } = await page.evaluate(`${element(selector)}.getBoundingClientRect().toJSON()`);
        await page.mouse.click(x + width / 2, y + height / 2);
      },
      async photograph(name: string) {
        const folder = process.env.SCREENSHOTS;
        await page.nextFrame();
        if (folder) await writeFile(`${folder}/${name}-${engine}.png`, await page.screenshot());
      },
    };
  }

  test("the editor renames on a double click, zooms, and goes to a lane by a sequence", async () => {
    const { mouse, keys, evaluate, expectText, photograph } = await open("editor");
    // However slow the machine, the clicks and the keys follow each other at once.
    await evaluate(`Object.defineProperty(Event.prototype, "timeStamp", { value: 0 }); 0`);
    const canvas = await evaluate(`document.querySelector("canvas").getBoundingClientRect().toJSON()`);
    const [x, y] = [150, Math.round(canvas.y + canvas.height / 2 - 170)];
    for (const _ of [1, 2]) await mouse.click(x, y);
    await keys.type("ship it");
    await expectText("#status", "Renamed to “ship it”");
    await keys.press("Enter");
    await keys.type("gd");
    await expectText("#status", "Selected “Nested panels”");
    // WebKit's driver leaves Ctrl off a wheel, so a script makes this one.
    await evaluate(`document.querySelector("canvas").dispatchEvent(
      new WheelEvent("wheel", { ctrlKey: true, deltaY: -100, clientX: ${x}, clientY: ${y} }))`);
    await expectText("#status", "Zoom 128%");
    await photograph("editor");
  });

  test("the game is played by controls, which a player rebinds for good", async () => {
    const game = await open("game");
    await game.click("#controls");
    await game.click("#bind-pause");
    await game.keys.press(" ");
    await game.expectText("#rebind-note", "Space was in use for fire");
    await game.expectText("#bind-fire", "P, Pad:South");
    await game.expectText("#paths", "20/20");
    await game.photograph("rebinding");
    await game.click("#done");

    const again = await open("game");
    await again.keys.press(" ");
    await again.expectText("#status", "Paused");
    await again.keys.press(" ");
    await again.expectText("#status", "Defend the core");
    const hasFired = `inspector.firstElementChild.shadowRoot.textContent.includes("consumed by fire")`;
    await again.keys.press("p");
    await again.until(hasFired);
    await again.photograph("game");
  });
});
