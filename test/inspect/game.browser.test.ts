import { expect, test } from "vitest";
import { World } from "../../demos/game/world.js";
import { useDemos } from "../demos/editor-and-game.js";

const newPage = useDemos();

test("in the game demo, the panel alone shows that armour with the wrong priority comes after the wound", async () => {
  const { page, onScreen } = await newPage();
  await page.route(/rules\.ts/, async (route) => {
    const source = await (await route.fetch()).text();
    const body = source.replace(/("armour",\s*priority: )1/, "$1-1");
    expect(body).not.toBe(source);
    await route.fulfill({ body, contentType: "text/javascript" });
  });
  await page.clock.install({ time: 0 });
  await page.clock.pauseAt(60_000);
  await page.goto("/game/");
  await page.clock.runFor(50);
  await page.mouse.click(...(await onScreen(new World().children[0].start)));
  await page.clock.runFor(300);

  const panel = page.locator("#inspector");
  await panel.getByRole("searchbox").fill("damage knight");
  await panel
    .getByRole("button", { name: /^Damage/ })
    .last()
    .click();
  const story = await panel.locator(".story p").allTextContents();
  const atTarget = story.findIndex((line) => line.endsWith("(target):")) + 1;
  expect(story.slice(atTarget, atTarget + 3)).toEqual([
    "wound [any Unit] ran.",
    "armour [any Knight, priority -1] ran.",
    "armour: points 10 → 7",
  ]);
  expect(await panel.locator(".publisher").textContent()).toMatch(/^Published in hurt at rules\.ts:\d+$/);
});
