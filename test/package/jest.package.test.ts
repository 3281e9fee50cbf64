import { cpSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { entries, type Project } from "../support/installed.js";
import { installed, projectWith, type ToolSet } from "../support/tools.js";

const loading = (names: string[]) => `
  ${names.map((name, index) => `import * as entry${index} from "${name}";`).join("\n")}
  import { Bus } from "eventfall";
  import { trace } from "eventfall/inspect";
  declare const test: any, expect: any;
  test("the entry points load, and share one core", () => {
    for (const entry of [${names.map((_, index) => `entry${index}`)}]) expect(Object.keys(entry)).not.toEqual([]);
    const bus = new Bus();
    const tracer = trace(bus);
    bus.on(Date, bus.consume);
    expect([bus.publish(new Date()), tracer.rows().length]).toEqual([true, 1]);
  });`;
const untyped = (source: string) => source.replace(/declare const .*/, "");

function newProject(set: ToolSet, files: Record<string, string>, settings = {}) {
  const project = projectWith(set);
  project.write("package.json", JSON.stringify(settings));
  for (const [name, text] of Object.entries(files)) project.write(name, text);
  return project;
}

function expectToPass(project: Project, tests: number, ...flags: string[]) {
  const jest = installed(project, "jest/bin/jest.js");
  const report = project.run(process.execPath, jest, "--json", "--runInBand", "--cacheDirectory=cache", ...flags);
  expect(JSON.parse(report)).toMatchObject({ success: true, numPassedTests: tests });
}

const babel = { presets: [["@babel/preset-env", { targets: { node: "current" } }]] };

describe.each([
  [29, "oldest"],
  [30, "newest"],
] as const)("Jest %i", (_, set) => {
  test("with no configuration, runs a Pool and replays a recording", () => {
    const project = newProject(set, {});
    cpSync("test/package/jest", project.folder, { recursive: true });
    expectToPass(project, 15);
  });

  test("with Babel, loads every entry point", () => {
    expectToPass(newProject(set, { "load.test.js": untyped(loading(entries)) }, { babel }), 1);
  });

  test("with ts-jest, loads every entry point, and runs a TypeScript action on a Pool", () => {
    const files = {
      "tsconfig.json": '{ "compilerOptions": { "strict": true, "target": "es2022", "module": "commonjs" } }',
      "load.test.ts": loading(entries),
      "work.ts": `
        export class Job { constructor(readonly size: number) {} }
        export const double = (job: Job): number => (job instanceof Job ? 2 * job.size : 0);`,
      "pool.test.ts": `
        import { Bus } from "eventfall";
        import { Pool } from "eventfall/parallel";
        import * as work from "./work";
        declare const test: any, expect: any;
        test("a task runs", async () => {
          const file = require.resolve("./work");
          const pool = new Pool(new Bus(), { events: work, eventsModule: file, threads: 1 });
          expect(await pool.action<typeof work.double>(file, "double")(new work.Job(4))).toBe(8);
          await pool.close();
        });`,
    };
    expectToPass(newProject(set, files), 2, "--preset=ts-jest");
  });
});

test("Jest in jsdom loads every entry point that is for browsers", () => {
  const forBrowsers = entries.filter((entry) => !/(node|nats|parallel)$/.test(entry));
  expectToPass(newProject("newest", { "load.test.js": untyped(loading(forBrowsers)) }, { babel }), 1, "--env=jsdom");
});
