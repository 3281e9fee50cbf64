// Bundles the first example of docs/parallel.md, by the command that the page gives and in ways that cannot work.
import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { Project } from "../../support/installed.js";

const page = readFileSync("docs/parallel.md", "utf8");
const blockAfter = (fence: string) => page.split(`\`\`\`${fence}\n`)[1].split("```")[0];
const recipe = /^npx esbuild .*$/m.exec(page)?.[0] as string;

const project = new Project();
beforeAll(() => {
  project.install(["piscina", "esbuild"]);
  for (const name of ["events.ts", "primes.ts"]) project.write(name, blockAfter(`ts file=${name}`));
  project.write("main.ts", blockAfter("ts"));
});
afterAll(() => project.remove());

function outputOf(command: string, main = "out/main.js") {
  rmSync(join(project.folder, "out"), { recursive: true, force: true });
  project.run(...(command.split(" ") as [string]));
  return project.run(process.execPath, main);
}

test.each(["--packages=external", "--packages=external --minify", "--external:eventfall"])(
  "the recipe works with %s",
  (flags) => {
    expect(outputOf(recipe.replace("--packages=external", flags))).toMatch(/^Ged counted 9592\n\[ 9592 \]/);
  },
);

test.each([
  ["eventfall is in the bundle", " --packages=external", "eventfall has been bundled"],
  [
    "the threads' modules are no entry points",
    " events.ts primes.ts",
    "If you bundle, make this module an entry point",
  ],
  ["each module has its own copy of the classes", " --splitting", "If you bundle, see that no module gets a copy"],
])("where %s, the error names bundling", (_, leftOut, advice) => {
  expect(() => outputOf(recipe.replace(leftOut, ""))).toThrow(advice);
});

test("where eventfall is in a CommonJS bundle, the error names bundling", () => {
  project.write(
    "common.js",
    `import { Bus } from "eventfall";
    import { Pool } from "eventfall/parallel";
    new Pool(new Bus(), { events: {}, eventsModule: __filename });`,
  );
  const command = "npx esbuild common.js --bundle --platform=node --outfile=out/main.cjs";
  expect(() => outputOf(command, "out/main.cjs")).toThrow("eventfall has been bundled");
});
