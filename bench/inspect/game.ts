// The frame rate of the game demo under fire, with its panel running and with the panel paused, which detaches it.
import type { Browser } from "playwright-core";
import { serve } from "../../test/support/serve.js";
import { figure, printTable, printTarget, ratio } from "../support/figures.js";
import { inChromium } from "../support/page.js";

const ROUNDS = 3;
const SHOTS = 12;
const BETWEEN_SHOTS = 400;
const NOTE_FRAMES =
  "window.frameTimes = []; requestAnimationFrame(function note(time) { frameTimes.push(time); requestAnimationFrame(note); })";

/** The milliseconds from each frame to the next, while the mouse moves and fires. */
async function play(browser: Browser, origin: string, isPaused: boolean): Promise<number[]> {
  const page = await browser.newPage({ viewport: { width: 1420, height: 750 } });
  await page.goto(`${origin}/game/`);
  await page.locator("#paths", { hasText: "20/20" }).waitFor();
  if (isPaused) await page.locator("#inspector").getByRole("button", { name: "Pause", exact: true }).click();
  await page.waitForTimeout(1000);
  await page.evaluate(NOTE_FRAMES);
  for (let shot = 0; shot < SHOTS; shot++) {
    // The squads march in from a ring around the middle.
    const angle = (2 * Math.PI * shot) / SHOTS;
    await page.mouse.move(500 + 380 * Math.cos(angle), 370 + 240 * Math.sin(angle), { steps: 10 });
    await page.mouse.down();
    await page.mouse.up();
    await page.waitForTimeout(BETWEEN_SHOTS);
  }
  const times = await page.evaluate<number[]>("frameTimes");
  if ((await page.textContent("#score")) === "0") throw new Error("No shot hit anything.");
  await page.close();
  return times.slice(1).map((time, index) => time - (times[index] as number));
}

const rateOf = (frames: number[]): number => (1000 * frames.length) / frames.reduce((sum, each) => sum + each, 0);

export async function measureGame(): Promise<void> {
  const site = await serve("demos");
  try {
    await inChromium(async (browser) => {
      const frames = { paused: [] as number[], running: [] as number[] };
      for (let round = 0; round < ROUNDS; round++) {
        frames.paused.push(...(await play(browser, site.origin, true)));
        frames.running.push(...(await play(browser, site.origin, false)));
      }
      printTable(
        ["The game's panel", "Frames a second", "Longest frame, ms"],
        Object.entries(frames).map(([name, each]) => [name, figure(rateOf(each)), figure(Math.max(...each))]),
      );
      const kept = rateOf(frames.running) / rateOf(frames.paused);
      printTarget("the game keeps 95% of its frame rate beside the panel", kept >= 0.95, ratio(kept));
    });
  } finally {
    await site.close();
  }
}
