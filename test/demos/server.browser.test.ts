import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { WebSocket } from "ws";
import { launchChromium } from "../support/browser.js";

const eventually = <T>(read: () => T) => expect.poll(read, { timeout: 30_000 });

/** Runs the demo's server, and adds to `problems` what it writes to stderr. */
async function startServer(port: string, problems: unknown[]) {
  const server = spawn(process.execPath, ["--import", "tsx", "demos/server/main.ts"], {
    env: { ...process.env, PORT: port },
  });
  onTestFinished(() => void server.kill());
  let shown = "";
  server.stdout.on("data", (text) => (shown += text));
  server.stderr.on("data", (text) => problems.push(String(text)));
  await eventually(() => shown).toMatch(/http:\S+/);
  const url = /http:\S+/.exec(shown)?.[0] as string;
  return { server, url, shown: () => shown, type: (line: string) => server.stdin.write(`${line}\n`) };
}

/** Adds to `problems` what the pages throw, and to `logged` the errors in their consoles. */
async function openTwoPages(url: string, problems: unknown[], logged: unknown[] = []) {
  const browser = await launchChromium();
  onTestFinished(() => browser.close());
  async function open() {
    const page = await browser.newPage();
    page.on("pageerror", (error) => problems.push(error));
    page.on("console", (message) => message.type() === "error" && logged.push(message.text()));
    await page.goto(url);
    await page.getByText("You at").waitFor();
    return page;
  }
  return [await open(), await open()];
}

const placeOn = async (page, name: string) =>
  new RegExp(`${name} at (\\d+), (\\d+)`).exec(await page.textContent("#places"))?.slice(1);

test("two pages see each other move, and the console follows, records and commands them", async () => {
  const folder = mkdtempSync(join(tmpdir(), "eventfall-server-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const problems: unknown[] = [];
  const { url, shown, type } = await startServer("0", problems);
  const [first, second] = await openTwoPages(url, problems, problems);

  const recording = join(folder, "walk.jsonl");
  type("trace Steer");
  type(`record ${recording}`);
  await eventually(shown).toMatch(/Recording/);
  // Each walks into a corner, where the server stops it.
  for (const key of ["ArrowLeft", "ArrowUp"]) await first.keyboard.down(key);
  for (const key of ["d", "s"]) await second.keyboard.down(key);
  await eventually(() => placeOn(second, "Player 1")).toEqual(["16", "16"]);
  await eventually(() => placeOn(first, "Player 2")).toEqual(["784", "484"]);
  expect(await placeOn(first, "You")).toEqual(["16", "16"]);
  expect(shown()).toMatch(/Steer.*Player\(1\)/);

  type("record stop");
  type("say <b>Last round</b>");
  type("players/list");
  for (const page of [first, second]) await eventually(() => page.textContent("#status")).toBe("<b>Last round</b>");
  await eventually(shown).toContain("1 at 16, 16\n2 at 784, 484");
  expect(readFileSync(recording, "utf8")).toContain('"$class":"Steer"');

  type("players/kick 1");
  await eventually(() => first.textContent("#status")).toContain("has ended");
  await eventually(() => second.textContent("#places")).toBe("You at 784, 484");

  const stranger = new WebSocket(new URL("/play", url), { origin: "http://another.invalid" });
  expect(String(await once(stranger, "error"))).toContain("401");
  expect(problems).toEqual([]);
}, 120_000);

test("a page that reloads, or leaves before it has greeted, puts no error in any console", async () => {
  const problems: unknown[] = [];
  const { url, shown, type } = await startServer("0", problems);
  const [first, second] = await openTwoPages(url, problems, problems);
  await first.reload();
  await first.getByText("You at").waitFor();

  const hasty = new WebSocket(new URL("/play", url), { origin: new URL(url).origin });
  await once(hasty, "open");
  await eventually(() => second.textContent("#places")).toContain("Player 4");
  hasty.terminate();
  await eventually(() => second.textContent("#places")).not.toContain("Player 4");
  type("players/list");
  await eventually(shown).toMatch(/3 at/);
  expect(problems).toEqual([]);
}, 120_000);

test("both pages rejoin a server that was killed and started again, without a reload", async () => {
  const problems: unknown[] = [];
  const { server, url } = await startServer("0", problems);
  const pages = await openTwoPages(url, problems);
  const [first, second] = pages;
  for (const page of pages) await page.evaluate("window.isFirstLoad = true");

  server.kill("SIGKILL");
  for (const page of pages) await eventually(() => page.textContent("#status")).toBe("Reconnecting…");
  for (const key of ["ArrowLeft", "ArrowUp"]) await first.keyboard.down(key);
  const { type } = await startServer(new URL(url).port, problems);

  await eventually(() => placeOn(second, "Player \\d")).toEqual(["16", "16"]);
  for (const key of ["d", "s"]) await second.keyboard.down(key);
  await eventually(() => placeOn(first, "Player \\d")).toEqual(["784", "484"]);
  type("say Welcome back");
  for (const page of pages) {
    await eventually(() => page.textContent("#status")).toBe("Welcome back");
    expect(await page.evaluate("window.isFirstLoad")).toBe(true);
  }
  expect(problems).toEqual([]);
}, 120_000);
