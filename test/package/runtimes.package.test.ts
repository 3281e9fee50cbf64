import { cpSync } from "node:fs";
import { join } from "node:path";
import { build as esbuild } from "esbuild";
import { build as vite } from "vite";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { entries, manifest, Project } from "../support/installed.js";
import { installed, projectWith } from "../support/tools.js";

const sources = {
  "required.cjs": 'module.exports = require("eventfall").Bus;',
  "both.js": `
    import { Bus } from "eventfall";
    import Required from "./required.cjs";
    console.log(Bus === Required ? "one copy" : "two copies");`,
  "work.js": `
    export class Job { constructor(size) { this.size = size; } }
    export const double = (job) => 2 * job.size;`,
  "smoke.js": `
    ${entries.map((entry) => `import "${entry}";`).join("\n")}
    import "./both.js";
    import { Bus, next } from "eventfall";
    import { compile } from "eventfall/compile";
    import { Pool } from "eventfall/parallel";
    import * as events from "./work.js";
    const bus = new Bus({ compile });
    let sum = 0;
    bus.register({ type: events.Job, id: "a", action: bus.republish, actionArgs: ["b"] });
    bus.on(events.Job, "b", ({ size }) => void (sum += size));
    const first = next(bus, events.Job, { id: "b" });
    for (let size = 1; size <= 20_000; size++) bus.publish(new events.Job(size), "a");
    const file = new URL("./work.js", import.meta.url);
    const pool = new Pool(bus, { events, eventsModule: file, threads: 1 });
    console.log([sum, await pool.action(file, "double")(await first)].join(" "));
    await pool.close();`,
};
const SMOKE = "one copy\n200010000 2\n";

let project: Project;
beforeAll(() => {
  project = projectWith("newest");
  for (const [name, text] of Object.entries(sources)) project.write(name, text);
});

describe("the bus, generated code and a Pool run, and import and require give one copy", () => {
  test("on this Node", () => expect(project.run(process.execPath, "smoke.js")).toBe(SMOKE));

  test("on Bun", () => expect(project.run(installed(project, ".bin/bun"), "--no-install", "smoke.js")).toBe(SMOKE));

  test("on Deno", () => {
    const flags = ["--allow-all", "--cached-only", "--node-modules-dir=manual"];
    expect(project.run(installed(project, ".bin/deno"), "run", ...flags, "smoke.js")).toBe(SMOKE);
  });

  const nodes = new Project();
  afterAll(() => nodes.remove());

  function smokeOn(version: string): string {
    const runtime = process.platform === "darwin" && process.arch === "arm64" ? "node-bin" : "node";
    const name = `${runtime}-${process.platform}-${process.arch}`;
    nodes.install([], `${name}@${version}`);
    const node = join(nodes.folder, "node_modules", name, "bin/node");
    expect(project.run(node, "--version")).toBe(`v${version}\n`);
    return project.run(node, "smoke.js");
  }

  test.each(["20.19.0", "22.12.0"])("on Node %s, the first of its line that can require an ES module", (version) => {
    expect(smokeOn(version)).toBe(SMOKE);
  });

  test("but for the one copy, on Node 20.0.0, where engines begins", () => {
    expect(manifest.engines.node).toBe(">=20");
    expect(smokeOn("20.0.0")).toBe(SMOKE.replace("one copy", "two copies"));
  });
});

describe("import and require give one copy", () => {
  test.each(["browser", "node"] as const)("in a bundle of esbuild for %s", async (platform) => {
    await esbuild({
      absWorkingDir: project.folder,
      entryPoints: ["both.js"],
      bundle: true,
      platform,
      outfile: "out.cjs",
    });
    expect(project.run(process.execPath, "out.cjs")).toBe("one copy\n");
  });

  test("in a bundle of Vite", async () => {
    const lib = { entry: "both.js", formats: ["es" as const], fileName: "out" };
    await vite({ root: project.folder, logLevel: "error", build: { lib } });
    expect(project.run(process.execPath, "dist/out.js")).toBe("one copy\n");
  });
});

test("where two copies meet, the error says so", () => {
  cpSync(installed(project, "eventfall"), join(project.folder, "node_modules/second"), { recursive: true });
  project.write(
    "two.js",
    `import { Bus, Layers, next, select } from "eventfall";
    import { routeKeyboard } from "eventfall/input";
    import { trace } from "eventfall/inspect";
    import * as second from "second";
    import { compile } from "second/compile";
    const bus = new second.Bus();
    for (const meet of [
      () => new Layers(bus),
      () => next(bus, Date),
      () => trace(bus),
      () => new Bus({ compile }),
      () => routeKeyboard(bus, new EventTarget()),
      () => routeKeyboard(new second.Layers(bus), new EventTarget()),
      () => select({ dates: second.inbox(bus, Date) }),
    ]) try { meet(); } catch (error) { console.log(error.code, error.message); }`,
  );
  expect(project.run(process.execPath, "two.js").trim().split("\n")).toEqual(
    Array(7).fill(expect.stringMatching(/^ERR_MISTAKE \S+ was made by another copy of eventfall.*npm ls eventfall/)),
  );
});
