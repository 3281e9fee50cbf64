// A production build of Next, whose page is streamed, on the packed package.
import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test, vi } from "vitest";
import { usePages } from "../package/pages.js";
import { Project } from "../support/installed.js";

const FILES = {
  "app/layout.jsx": `export const metadata = { icons: "data:," };
    export default ({ children }) => <html><body>{children}</body></html>;`,
  "app/bus.js": `import { Bus, Data, Layers, latest } from "eventfall";
    export class Score extends Data {}
    export const bus = new Bus();
    export const layers = new Layers(bus);
    export const score = latest(bus, Score);
    bus.publish(new Score({ points: 1 }));`,
  // A Server Component reaches the entry point through this file, which has no "use client" of its own.
  "app/ui.js": `export * from "eventfall/react";
    export * from "./points.jsx";`,
  "app/points.jsx": `"use client";
    import { Layer, useAction, useLatest } from "eventfall/react";
    import { useEffect } from "react";
    import { bus, layers, Score, score } from "./bus.js";
    export function Shell({ children }) {
      useAction(bus, Score, ({ points }) => { window.heard = points; });
      useEffect(() => { window.score = (points) => bus.publish(new Score({ points })); }, []);
      return <Layer layers={layers} id="page">{children}</Layer>;
    }
    export const Points = () => <output>{useLatest(score).points}</output>;`,
  "app/page.jsx": `import { existsSync } from "node:fs";
    import { setTimeout } from "node:timers/promises";
    import { Suspense } from "react";
    import * as ui from "./ui.js";
    export const dynamic = "force-dynamic";
    async function Slow() {
      while (!existsSync("go-on")) await setTimeout(20);
      return <section title={typeof ui.Layer}><ui.Points /></section>;
    }
    export default () => <ui.Shell><Suspense fallback="loading"><Slow /></Suspense></ui.Shell>;`,
};

const open = usePages();
const project = new Project();
let server: ChildProcess;
let origin: string;

beforeAll(async () => {
  process.env.NEXT_TELEMETRY_DISABLED = "1";
  project.install(["next@16.5.2", "react", "react-dom"]);
  for (const [name, code] of Object.entries(FILES)) project.write(name, code);
  const next = "node_modules/next/dist/bin/next";
  project.run(process.execPath, next, "build");
  server = spawn(process.execPath, [next, "start", "--hostname", "127.0.0.1", "--port", "0"], { cwd: project.folder });
  let printed = "";
  server.stdout?.on("data", (chunk) => (printed += chunk));
  await vi.waitFor(() => expect(printed).toContain("Ready"), { timeout: 60_000 });
  origin = /http:\/\/127\.0\.0\.1:\d+/.exec(printed)?.[0] as string;
});
afterAll(async () => {
  if (server?.kill()) await once(server, "exit");
  project.remove();
});

test("a part of the page that is streamed after a newer event hydrates without an error, and then shows that event", async () => {
  const { page, shows } = await open();
  await page.goto(origin, { waitUntil: "commit" });
  await shows("typeof window.score", "function");
  await page.evaluate("score(2)");
  // React replaces the server's element if hydration fails.
  await page.evaluate(`new MutationObserver(() => (window.streamed ??= document.querySelector("output")))
    .observe(document, { childList: true, subtree: true })`);
  project.write("go-on", "");
  await shows(`document.querySelector("output")?.textContent`, "2");
  expect(await page.evaluate(`[heard, streamed === document.querySelector("output")]`)).toEqual([2, true]);
});

test.each(["dist/react/index.js", "dist/cjs/react/index.js"])("%s is marked as a client module", (path) => {
  const code = readFileSync(join(project.folder, "node_modules/eventfall", path), "utf8");
  expect(code).toMatch(/^("use strict";\s)?"use client";/);
});
