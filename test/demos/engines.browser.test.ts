// Both demos, played a little in each engine. With SCREENSHOTS set to a folder, each leaves a picture there.
import { writeFile } from "node:fs/promises";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { ENGINES, TOUCH_ENGINES, useEngine } from "../support/engines/index.js";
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

  if (TOUCH_ENGINES.includes(engine))
    test("the editor renames on a double tap", async () => {
      const { tap, keys, evaluate, until, expectText } = await open("editor");
      await evaluate(`Object.defineProperty(Event.prototype, "timeStamp", { value: 0 });
        window.clicks = 0; addEventListener("click", () => clicks++)`);
      const canvas = await evaluate(`document.querySelector("canvas").getBoundingClientRect().toJSON()`);
      for (const _ of [1, 2]) await tap(150, Math.round(canvas.y + canvas.height / 2 - 170));
      await until("clicks === 2");
      await keys.type("ship it");
      await expectText("#status", "Renamed to “ship it”");
    });

  test("the zoomed editor is panned, has a card dragged, and is shielded by its dialog", async () => {
    const { mouse, keys, evaluate, nextFrame, expectText } = await open("editor");
    const canvas = await evaluate(`document.querySelector("canvas").getBoundingClientRect().toJSON()`);
    const padding = await evaluate(`parseFloat(getComputedStyle(document.querySelector("canvas")).paddingLeft)`);
    const scale = Math.min((canvas.width - 2 * padding) / 960, canvas.height / 640);
    /** Where a point of the picture, which measures 960 by 640, is on the screen. */
    const at = (x: number, y: number): [number, number] => [
      Math.round(canvas.x + canvas.width / 2 + (x - 480) * scale),
      Math.round(canvas.y + canvas.height / 2 + (y - 320) * scale),
    ];
    async function drag(from: [number, number], ...stops: [number, number][]) {
      await mouse.move(...from);
      await mouse.down();
      for (const stop of stops) await mouse.move(...stop).then(nextFrame);
      await mouse.up();
    }
    // WebKit's driver leaves Ctrl off a wheel, so a script makes these. They zoom about the board's top left corner.
    const [clientX, clientY] = at(2, 2);
    await evaluate(`for (const deltaY of [-25, -25, -19.3]) document.querySelector("canvas").dispatchEvent(
      new WheelEvent("wheel", { ctrlKey: true, deltaY, clientX: ${clientX}, clientY: ${clientY} })); 0`);
    await expectText("#status", "Zoom 200%");
    // The camera goes 300 units to the right, which brings "Doing" to the left edge and "Done" into view.
    await drag(at(900, 40), at(700, 40), at(500, 40), at(300, 40));
    await drag(at(300, 240), at(500, 240), at(850, 240));
    await expectText("#status", "Moved “Drag with two fingers” to Done");

    await keys.press("Delete");
    await drag(at(350, 240), at(400, 200), at(800, 200));
    await keys.press("n");
    await nextFrame();
    await expectText("#status", "Delete “Drag with two fingers”?");
    await mouse.click(...at(610, 355));
    await expectText("#status", "Deleted “Drag with two fingers”");
  });

  test("the game is played by controls, which a player rebinds for good", async () => {
    const game = await open("game");
    await game.click("#controls");
    await game.click("#bind-pause");
    await game.keys.press(" ");
    await game.expectText("#rebind-note", "Space was in use for fire");
    await game.expectText("#bind-fire", "P, Mouse:Left, Pad:South");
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
