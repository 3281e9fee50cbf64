import { resolve } from "node:path";
import { describe, expect, test } from "vitest";
import { entries } from "../support/installed.js";
import { installed, projectWith } from "../support/tools.js";

// The declarations of the NATS client need a newer TypeScript, and more than node10.
const withoutNats = entries.filter((entry) => entry !== "eventfall/nats");

const main = `
  ${withoutNats.map((name, index) => `export * as entry${index} from "${name}";`).join("\n")}
  import { Bus } from "eventfall";
  class Hit { damage = 1; }
  export const bus = new Bus<"orc">();
  bus.on(Hit, "orc", ({ damage }) => console.log(damage.toFixed(1)));
  bus.publish(new Hit(), "orc");
  // @ts-expect-error: the types are there, and are not any
  bus.publish(new Hit(), "elf");`;

const common = ["--strict", "--target", "es2022", "--types", "node"];

describe("TypeScript 5.4", () => {
  test.each([
    ["node10", "commonjs", "main.ts"],
    ["node16", "node16", "main.cts"],
    ["node16", "node16", "main.mts"],
    ["bundler", "esnext", "main.ts"],
  ])("with %s and the module %s, compiles %s and checks the package's declarations", (resolution, module, file) => {
    const project = projectWith("oldest");
    project.write(file, main);
    const options = [
      ...common,
      "--skipDefaultLibCheck",
      "--noEmit",
      "--moduleResolution",
      resolution,
      "--module",
      module,
    ];
    expect(project.run(installed(project, ".bin/tsc"), ...options, file)).toBe("");
  });

  test("compiles against eventfall/nats with skipLibCheck", () => {
    const project = projectWith("oldest");
    project.write("main.cts", 'export { natsQueue } from "eventfall/nats";');
    const options = [...common, "--skipLibCheck", "--noEmit", "--module", "node16"];
    expect(project.run(installed(project, ".bin/tsc"), ...options, "main.cts")).toBe("");
  });
});

test("a bus that a CommonJS module made fits an ES module, in its type and when it runs", () => {
  const project = projectWith("oldest");
  project.write("bus.cts", 'import { Bus } from "eventfall"; export const bus = new Bus();');
  project.write(
    "main.mts",
    `import { type Bus, Layers } from "eventfall";
    import { bus } from "./bus.cjs";
    console.log(String(new Layers(bus satisfies Bus).dispatch({})));`,
  );
  expect(project.run(resolve("node_modules/.bin/tsc"), ...common, "--module", "node16", "main.mts")).toBe("");
  expect(project.run(process.execPath, "main.mjs")).toBe("false\n");
});
