import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { WebSocket } from "ws";
import { launchChromium } from "../support/browser.js";

const eventually = <T>(read: () => T) => expect.poll(read, { timeout: 30_000 });

test("two pages see each other move, and the console follows, records and commands them", async () => {
  const folder = mkdtempSync(join(tmpdir(), "eventfall-server-"));
  const server = spawn(process.execPath, ["--import", "tsx", "demos/server/main.ts"], {
    env: { ...process.env, PORT: "0" },
  });
  const browser = await launchChromium();
  onTestFinished(async () => {
    server.kill();
    await browser.close();
    rmSync(folder, { recursive: true });
  });
  let shown = "";
  const problems: unknown[] = [];
  server.stdout.on("data", (text) => (shown += text));
  server.stderr.on("data", (text) => problems.push(String(text)));
  const type = (line: string) => server.stdin.write(`${line}\n`);
  await eventually(() => shown).toMatch(/http:\S+/);
  const url = /http:\S+/.exec(shown)?.[0] as string;

  async function open() {
    const page = await browser.newPage();
    page.on("pageerror", (error) => problems.push(error));
    await page.goto(url);
    await page.getByText("You at").waitFor();
    return page;
  }
  const placeOn = async (page, name: string) =>
    new RegExp(`${name} at (\\d+), (\\d+)`).exec(await page.textContent("#places"))?.slice(1);
  const [first, second] = [await open(), await open()];

  const recording = join(folder, "walk.jsonl");
  type("trace Steer");
  type(`record ${recording}`);
  await eventually(() => shown).toMatch(/Recording/);
  // Each walks into a corner, where the server stops it.
  for (const key of ["ArrowLeft", "ArrowUp"]) await first.keyboard.down(key);
  for (const key of ["d", "s"]) await second.keyboard.down(key);
  await eventually(() => placeOn(second, "Player 1")).toEqual(["16", "16"]);
  await eventually(() => placeOn(first, "Player 2")).toEqual(["784", "484"]);
  expect(await placeOn(first, "You")).toEqual(["16", "16"]);
  expect(shown).toMatch(/Steer.*Player\(1\)/);

  type("record stop");
  type("say <b>Last round</b>");
  type("players/list");
  for (const page of [first, second]) await eventually(() => page.textContent("#status")).toBe("<b>Last round</b>");
  await eventually(() => shown).toContain("1 at 16, 16\n2 at 784, 484");
  expect(readFileSync(recording, "utf8")).toContain('"$class":"Steer"');

  type("players/kick 1");
  await eventually(() => first.textContent("#status")).toContain("has ended");
  await eventually(() => second.textContent("#places")).toBe("You at 784, 484");

  const stranger = new WebSocket(new URL("/play", url), { origin: "http://another.invalid" });
  expect(String(await once(stranger, "error"))).toContain("401");
  expect(problems).toEqual([]);
}, 120_000);
