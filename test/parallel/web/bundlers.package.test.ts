import { existsSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { build, createServer } from "vite";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { Project } from "../../support/installed.js";
import type { Site } from "../../support/serve.js";
import { BROWSERS, STRICT_POLICY, serveFiles } from "./browsers.js";

/** No other test needs it, so it is installed in this test's project alone. */
const WEBPACK = "webpack@5.114.1";

const sources = {
  "index.html": '<!doctype html><script type="module" src="./main.js"></script>',
  "events.js": `
    export class Wanted { constructor(to) { this.to = to; } }
    export class Found { constructor(steps) { this.steps = steps; } }
    export class Searched { constructor(share) { this.share = share; } }`,
  "actions.js": `
    import { mainBus, serve } from "eventfall/worker";
    import * as events from "./events.js";
    function find(wanted) {
      mainBus.progress(new events.Searched(0.5), mainBus.currentId);
      mainBus.publish(new events.Found([0, wanted.to]), mainBus.currentId);
      return wanted instanceof events.Wanted;
    }
    serve({ find, spin() { for (;;); }, fail() { throw new RangeError("too far"); } }, { events });`,
  "main.js": `
    import { Bus } from "eventfall";
    import { WebPool } from "eventfall/parallel/web";
    import * as events from "./events.js";
    async function main() {
      const bus = new Bus();
      const worker = () => new Worker(new URL("./actions.js", import.meta.url), { type: "module" });
      const pool = new WebPool(bus, { events, worker, threads: 2 });
      const [goblin, log] = [{}, []];
      bus.on(events.Wanted, goblin, pool.action("find", { supersede: true }));
      bus.on(events.Searched, goblin, ({ share }) => log.push(share));
      bus.on(events.Found, goblin, ({ steps }) => log.push(steps));
      bus.publish(new events.Wanted(1), goblin);
      log.push((await bus.publishAsync(new events.Wanted(2), goblin)).results);
      for (const action of [pool.action("spin", { timeout: 50 }), pool.action("fail")])
        await action({}).catch((error) => log.push(error.name));
      await pool.close();
      return log;
    }
    main().catch(String).then((log) => { document.title = JSON.stringify(log); });`,
  "webpack.js": `
    import webpack from "webpack";
    const config = { mode: "production", entry: "./main.js", output: { path: process.cwd() + "/by-webpack", publicPath: "/" } };
    webpack(config, (error, stats) => console.log(error ?? stats.toString("errors-warnings")));`,
};

const project = new Project();
const browsers: Record<string, any> = {};
beforeAll(async () => {
  project.install();
  project.run("npm", "install", "--prefer-offline", "--no-audit", "--no-fund", WEBPACK);
  for (const [name, text] of Object.entries(sources)) project.write(name, text);
  for (const [name, launch] of Object.entries(BROWSERS)) browsers[name] = await launch();
}, 400_000);
afterAll(async () => {
  for (const browser of Object.values(browsers)) await browser.close();
  project.remove();
});

const serveBuilt = (folder: string) =>
  serveFiles((path) => {
    const file = join(project.folder, folder, path);
    return existsSync(file) ? readFileSync(file, "utf8") : undefined;
  });

const bundlers: Record<string, () => Promise<Site>> = {
  async "Vite's dev server"() {
    // Vite's client needs a socket, over which it reloads the page if it finds a dependency late.
    const headers = { "content-security-policy": `${STRICT_POLICY["content-security-policy"]}; connect-src 'self'` };
    const options = { host: "127.0.0.1", port: 0, watch: null, headers };
    const server = await (await createServer({ root: project.folder, logLevel: "error", server: options })).listen();
    return { origin: server.resolvedUrls?.local[0] as string, close: () => server.close() };
  },
  async "a Vite build"() {
    await build({ root: project.folder, logLevel: "error", build: { outDir: "by-vite" } });
    return serveBuilt("by-vite");
  },
  webpack() {
    expect(project.run(process.execPath, "webpack.js").trim()).toBe("webpack compiled successfully");
    project.write("by-webpack/index.html", '<!doctype html><script src="/main.js"></script>');
    return serveBuilt("by-webpack");
  },
};

describe.each(Object.keys(bundlers))("from the installed package, under %s", (bundler) => {
  let site: Site;
  beforeAll(async () => {
    site = await bundlers[bundler]();
  });
  afterAll(() => site?.close());

  test.each(Object.keys(BROWSERS))("a WebPool works in %s", async (name) => {
    const page = await browsers[name].newPage();
    await page.goto(site.origin);
    const log = [0.5, [0, 2], [true], "TimeoutError", "RangeError"];
    await expect.poll(() => page.title(), { timeout: 30_000 }).toBe(JSON.stringify(log));
    await page.close();
  });
});

test("the declarations of a WebPool and of serve compile without Node's types", () => {
  project.write(
    "typed.ts",
    `import { Bus } from "eventfall";
    import { WebPool } from "eventfall/parallel/web";
    import { serve } from "eventfall/worker";
    serve({ double: (event: { n: number }) => event.n * 2 }, { events: {} });
    await using pool = new WebPool(new Bus(), { events: {}, worker: () => new Worker("a.js") });`,
  );
  const options = "--noEmit --strict --target es2022 --module nodenext".split(" ");
  expect(project.run(resolve("node_modules/.bin/tsc"), ...options, "typed.ts")).toBe("");
});
