import { expect, test } from "vitest";
import { SIGHT } from "../../demos/game/draw.js";
import { findPath, WayMap } from "../../demos/game/paths.js";
import { TERRAIN } from "../../demos/game/terrain.js";
import { Knight, World } from "../../demos/game/world.js";
import { useDemos } from "./editor-and-game.js";

const newPage = useDemos();
const SQUAD_0 = "#ff6b81";
const { children: squads, sight } = new World();
const { start } = squads[0];

/** The page's clock stands still, and `run` moves it, so a slow machine plays the same game. */
async function openGame(options?) {
  const demo = await newPage(options);
  const { page } = demo;
  await page.clock.install({ time: 0 });
  await page.clock.pauseAt(60_000);
  const run = (milliseconds = 50) => page.clock.runFor(milliseconds);
  const figure = async (id: string) => Number((await page.textContent(`#${id}`))?.replace(",", ""));
  const redAround = async (point) => (await demo.colours(point, 30)).filter((colour) => colour === SQUAD_0).length;
  /** Loads the game. Its planner answers once the result is called. */
  const load = async () => {
    let release: () => void;
    const held = new Promise<void>((resolve) => {
      release = resolve;
    });
    await page.route(/planner\.ts/, (route) => held.then(() => route.continue()));
    await page.goto("/game/");
    await run();
    return () => release();
  };
  return { ...demo, run, figure, redAround, load };
}

test("squads stand until a Web Worker has planned their paths, then march along them", async () => {
  const { page, load, run, redAround } = await openGame();
  const ahead = findPath(start, new WayMap(TERRAIN))[20];
  const releasePlanner = await load();
  await run(500);
  expect([await page.textContent("#paths"), await page.textContent("#units")]).toEqual(["0/20", "2,000"]);
  expect(await redAround(ahead)).toBe(0);
  releasePlanner();
  await expect.poll(() => run(16).then(() => page.textContent("#paths")), { timeout: 30_000 }).toBe("20/20");
  expect(page.workers().map((worker) => worker.url())).toEqual([expect.stringContaining("planner.ts")]);
  await run(800);
  expect(await redAround(ahead)).toBeGreaterThan(10);
});

test("a squad's new order supersedes the one that it is waiting on", async () => {
  const { page } = await newPage();
  await page.goto("/");
  const outcome = await page.evaluate(`(async () => {
    const game = new (await import("/game/game.ts")).Game();
    const pool = (await import("/game/planner-pool.ts")).planOrders(game.bus);
    game.giveOrders();
    game.giveOrders();
    await pool.close();
    return [pool.counts, game.world.children.every(({ path }) => path)];
  })()`);
  // One task sends the terrain.
  expect(outcome).toEqual([{ queued: 0, running: 0, done: 21, failed: 20 }, true]);
});

test("a click or a tap waits for the frame, then kills all but the shielded and the knights", async () => {
  const { page, load, run, figure, onScreen, redAround } = await openGame({ hasTouch: true });
  await load();
  const redBefore = await redAround(start);
  expect(redBefore).toBeGreaterThan(10);
  const units = [...squads[0].children];
  const shields = units.filter(({ shielded }) => shielded).length;
  const knights = units.filter((unit) => unit instanceof Knight && !unit.shielded).length;
  await page.mouse.click(...(await onScreen(start)));
  expect(await figure("units")).toBe(2000);
  await run(16);
  expect([await figure("units"), await figure("blocked")]).toEqual([1900 + shields + knights, shields]);
  expect(await figure("score")).toBe(10 * (100 - shields) - 3 * knights);
  await page.touchscreen.tap(...(await onScreen(squads[10].start)));
  await run(700);
  expect(await figure("blocked")).toBe(2 * shields);
  expect(await redAround(start)).toBeLessThan(redBefore / 2);
  await page
    .locator("#inspector")
    .getByRole("button", { name: /Explosion/ })
    .first()
    .waitFor();
});

test("held keys steer the sight, and Space fires there", async () => {
  const { page, load, run, figure, colours } = await openGame();
  await load();
  expect(await colours(sight, 2)).toContain(SIGHT);
  await page.keyboard.down("KeyW");
  await run(700);
  await page.keyboard.up("KeyW");
  expect(await colours(sight, 2)).not.toContain(SIGHT);
  expect(await colours({ x: sight.x, y: 1 }, 2)).toContain(SIGHT);
  await page.keyboard.down("ArrowRight");
  await run(160);
  await page.keyboard.up("ArrowRight");
  await page.keyboard.press("Space");
  await run();
  expect(await figure("score")).toBeGreaterThan(0);
});

test("the pause layer lets no shot through, not even later", async () => {
  const { page, load, run, figure, onScreen, redAround } = await openGame();
  await load();
  await page.keyboard.press("p");
  await page.mouse.click(...(await onScreen(start)));
  await run();
  expect([await page.textContent("#status"), await redAround(start)]).toEqual(["Paused", 0]);
  await page.locator("#pause").click();
  await run();
  expect([await page.textContent("#status"), await figure("units")]).toEqual(["Defend the core", 2000]);
  await page.mouse.click(...(await onScreen(start)));
  await run();
  expect(await figure("units")).toBeLessThan(2000);
});

test("a mouse button that is bound to another control fires no shot, nor does a click off the field", async () => {
  const { page, load, run, figure, onScreen } = await openGame();
  await load();
  await page.mouse.move(...(await onScreen(start)));
  await page.locator("footer span").first().click();
  await run();
  await page.locator("#controls").click();
  await page.locator("#bind-pause").click();
  await page.locator("#rebinding-title").click();
  await expect.poll(() => page.textContent("#rebind-note")).toBe("Mouse:Left was in use for fire, so they swapped.");
  await page.locator("#done").click();
  for (const status of ["Defend the core", "Paused", "Defend the core"]) {
    await run();
    await page.mouse.click(...(await onScreen(start)));
    await run();
    expect([await page.textContent("#status"), await figure("units")]).toEqual([status, 2000]);
  }
});

test("a click beside the controls' screen closes it, and binds nothing", async () => {
  const { page, load } = await openGame();
  await load();
  await page.locator("#controls").click();
  await page.locator("#bind-restart").click();
  await page.mouse.click(20, 400);
  await expect.poll(() => page.textContent("#bind-restart")).toBe("Enter, Pad:North");
  expect(await page.locator("#rebinding").isVisible()).toBe(false);
});

test("the screen says when the other control got nothing for its pad button", async () => {
  const { page, load, run } = await openGame();
  await page.addInitScript(`
    window.pad = { index: 0, id: "pad", connected: true, mapping: "standard", axes: [0, 0, 0, 0], buttons: [{ pressed: false, value: 0 }] };
    navigator.getGamepads = () => [pad];`);
  await load();
  await page.locator("#controls").click();
  await page.locator("#bind-up").click();
  await run();
  await page.evaluate("pad.buttons[0] = { pressed: true, value: 1 }");
  await run();
  expect(await page.textContent("#rebind-note")).toBe("Pad:South was in use for fire, which has lost it.");
  expect(await page.textContent("#bind-fire")).toBe("Space, Mouse:Left");
});

test("the page says so when the planner's worker does not load", async () => {
  const { page, expectText } = await newPage();
  await page.route(/planner\.ts/, (route) => route.abort());
  await page.addInitScript("CanvasRenderingContext2D.prototype.fillText = (text) => (window.lastDrawn = text)");
  await page.goto("/game/");
  await expect.poll(() => page.textContent("#status"), { timeout: 20_000 }).toMatch(/worker/i);
  await expect
    .poll(() => page.evaluate("window.lastDrawn"), { timeout: 20_000 })
    .toMatch(/could not load its script\.$/);
  await expectText("#paths", "0/20");
});
