// Runs the benchmark suites: all of them, or one, as in `npm run bench -- dispatch`.
// A suite is a folder here whose `suite.ts` exports `run`. Further arguments go to the suite.
import { existsSync, readdirSync } from "node:fs";
import { cpus } from "node:os";

interface Suite {
  run(args: string[]): Promise<void>;
}

const fileOf = (suite: string): URL => new URL(`./${suite}/suite.ts`, import.meta.url);
const all: string[] = readdirSync(new URL(".", import.meta.url)).filter((name) => existsSync(fileOf(name)));
const [chosen, ...args] = process.argv.slice(2);

if (chosen !== undefined && !all.includes(chosen)) {
  console.error(`There is no suite "${chosen}". Choose one of: ${all.join(", ")}.`);
  process.exit(1);
}

console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0]?.model}`);
for (const name of chosen === undefined ? all : [chosen]) {
  console.log(`\n## ${name}\n`);
  const suite: Suite = await import(fileOf(name).href);
  await suite.run(args);
}
