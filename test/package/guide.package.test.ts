// Follows docs/guide.md as it is written, from Vite's template and the packed package, and does in Chromium what each
// step says to try.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { createServer, preview } from "vite";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { manifest, Project } from "../support/installed.js";
import { usePages } from "./pages.js";

/** The guide asks for the latest version. The test pins one, so that a new template cannot fail an old commit. */
const CREATE_VITE = "vite@9.4.1";
const TARBALL = /eventfall-\S+\.tgz/g;

const guide = readFileSync("docs/guide.md", "utf8");
const [setUpCommands, buildCommand] = [...guide.matchAll(/^```sh\n(.*?)^```$/gms)].map(([, commands]) => commands);
const filesOf = (text: string) => [...text.matchAll(/^```\w+ file=(\S+)\n(.*?)^```$/gms)];
const answer = /each then shows "(.*?)"/.exec(guide)?.[1];

const open = usePages();
const project = new Project();
const root = join(project.folder, "cards");
const server = { host: "127.0.0.1", port: 0 };

/** Vite would take `import.meta.env.DEV` from the NODE_ENV that the test runner has set. */
const shell = (commands: string) => project.run("sh", "-ec", `unset NODE_ENV; export npm_config_yes=true; ${commands}`);

beforeAll(() => {
  project.pack();
  shell(setUpCommands.replace("vite@latest", CREATE_VITE).replace(TARBALL, `eventfall-${manifest.version}.tgz`));
  shell("cd cards; rm -r src/counter.ts src/style.css src/assets");
  // A reader runs the app after each step, so each step has to type-check and build.
  for (const step of guide.split(/^## /m).filter((text) => filesOf(text).length > 0)) {
    for (const [, name, code] of filesOf(step)) project.write(join("cards", name), code);
    shell(`cd cards; ${buildCommand}`);
  }
}, 300_000);
afterAll(() => project.remove());

test("the guide names the tarball that npm pack makes", () => {
  expect(new Set(guide.match(TARBALL))).toEqual(new Set([`eventfall-${manifest.version}.tgz`]));
});

test("every block is a file or a command that is run, and the build checks for erasable syntax", () => {
  expect(guide.match(/^```\w/gm)).toHaveLength(filesOf(guide).length + 2);
  expect(JSON.parse(readFileSync(join(root, "package.json"), "utf8")).scripts.build).toBe("tsc && vite build");
  expect(readFileSync(join(root, "tsconfig.json"), "utf8")).toContain('"erasableSyntaxOnly": true');
});

test("in development, the app drags, selects, explains a route, and counts on a worker", async () => {
  const vite = await createServer({
    root,
    logLevel: "error",
    server,
    // Otherwise Vite reloads the page at some moment, when it finds this import.
    optimizeDeps: { include: ["eventfall/worker"] },
  });
  onTestFinished(() => vite.close());
  await vite.listen();
  const { page, shows } = await open();
  await page.goto(vite.resolvedUrls?.local[0] as string);
  await page.getByRole("button", { name: "Events" }).waitFor();
  await page.evaluate(
    'import("/src/scene.ts").then(({ cards, selected }) => void Object.assign(window, { cards, selected }))',
  );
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
  await shows("cards.map(({ text }) => text)", [answer, ""]);
  await page.getByRole("button", { name: "Events" }).click();
  await page.getByRole("button", { name: /events that nothing listens to.*PointerMove/ }).waitFor();
  expect(await page.getByRole("button", { name: /^PointerMove/ }).count()).toBe(0);
  await page.getByRole("button", { name: 'KeyDown "Enter" at ROOT: askToCount ran' }).waitFor();
  await page.getByRole("button", { name: /^Click \{x: 60, y: 60\} at Object\(red\)/ }).waitFor();
  await page.getByRole("button", { name: /^Counted \{primes: 348513\}/ }).click();
  await page.getByText("the pool task countPrimes, started by").waitFor();
  await page.getByRole("button", { name: /^#\d+ CountWanted/ }).click();
  await page.getByText("the route to Object(blue) was not taken, as isSelected(Object(blue)) was false.").waitFor();
  await page.getByText(/^The promise resolved after/).waitFor();
});

test("the production build counts on a worker, and leaves the inspector out", async () => {
  const assets = join(root, "dist/assets");
  const built = readdirSync(assets).map((name) => readFileSync(join(assets, name), "utf8"));
  expect(built.filter((code) => code.includes("eventfall-inspector"))).toHaveLength(0);

  const vite = await preview({ root, logLevel: "error", preview: server });
  onTestFinished(() => vite.close());
  const { page, shows } = await open();
  // The bundle exports nothing, so the test reads what is drawn: the last text at each x.
  await page.addInitScript(`
    window.drawn = {};
    CanvasRenderingContext2D.prototype.fillText = (text, x) => { drawn[x] = text; };`);
  await page.goto(vite.resolvedUrls?.local[0] as string);
  await page.locator("canvas").click({ position: { x: 50, y: 50 } });
  await page.locator("canvas").click({ position: { x: 210, y: 170 } });
  await page.keyboard.press("Enter");
  await shows("Object.values(drawn)", ["", answer, answer]);
});
