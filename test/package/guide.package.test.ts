// Follows docs/guide.md as it is written, from the packed package, and does in Chromium what each step says to try.
import { readFileSync } from "node:fs";
import { createServer } from "vite";
import { expect, onTestFinished, test } from "vitest";
import { manifest, Project } from "../support/installed.js";
import { usePages } from "./pages.js";

const guide = readFileSync("docs/guide.md", "utf8");
const open = usePages();

test("the guide names the tarball that npm pack makes", () => {
  expect(new Set(guide.match(/eventfall-\S+\.tgz/g))).toEqual(new Set([`eventfall-${manifest.version}.tgz`]));
});

test("the guide's app drags, selects, explains a route, and counts on a worker", async () => {
  const project = new Project().install();
  onTestFinished(() => project.remove());
  const files: Record<string, string> = {};
  for (const [, name, code] of guide.matchAll(/^```\w+ file=(\S+)\n(.*?)^```$/gms))
    files[name] = (files[name] ?? "") + code;
  files["main.js"] += "Object.assign(window, { cards, selected });";
  for (const [name, code] of Object.entries(files)) project.write(name, code);
  const server = await createServer({
    root: project.folder,
    logLevel: "error",
    server: { host: "127.0.0.1", port: 0 },
    // Otherwise Vite reloads the page at some moment, when it finds this import.
    optimizeDeps: { include: ["eventfall/worker"] },
  });
  onTestFinished(() => server.close());
  await server.listen();
  const { page, shows } = await open();
  await page.goto(server.resolvedUrls?.local[0] as string);
  await page.waitForFunction("window.cards");
  const click = (x: number, y: number) => page.locator("canvas").click({ position: { x, y } });
  const SELECTED = "[...selected].map(({ name }) => name)";

  await page.locator("canvas").hover({ position: { x: 50, y: 50 } });
  await page.mouse.down();
  await page.locator("canvas").hover({ position: { x: 70, y: 60 } });
  await page.mouse.up();
  await shows("[cards[0].x, cards[0].y, selected.size]", [50, 50, 0]);
  await click(210, 170);
  await shows(SELECTED, ["blue"]);
  await click(5, 5);
  await shows(SELECTED, []);

  await click(60, 60);
  await page.keyboard.press("Enter");
  const answer = /each then shows "(.*)"/.exec(guide)?.[1];
  await shows("cards.map(({ text }) => text)", [answer, ""]);
  await page.getByRole("button", { name: /CountWanted/ }).click();
  await page.getByText(/the route to Object\(blue\) was not taken/).waitFor({ timeout: 20_000 });
});
