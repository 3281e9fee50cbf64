// Compiles every `ts` and `tsx` block of the README and the docs as a module of its own, and runs it.
// After the language, `norun` marks a block that needs a browser or a server, and `file=name.ts` one that the other
// blocks of its page import, which is not run by itself. The recipes need other libraries, so the package suite compiles
// and runs those.
import { execFile, spawnSync } from "node:child_process";
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { promisify } from "node:util";
import { afterAll, beforeAll, expect, test } from "vitest";

const scratch = ".scratch/docs";
const pages = [
  "README.md",
  ...readdirSync("docs")
    .filter((name) => name.endsWith(".md") && name !== "recipes.md")
    .map((name) => `docs/${name}`),
];

const blocks = pages.flatMap((page) => {
  const text = readFileSync(page, "utf8");
  return [...text.matchAll(/^```(\w*)(.*)\n([\s\S]*?)^```$/gm)].map(({ 1: language, 2: marks, 3: code, index }) => {
    const line = text.slice(0, index).split("\n").length;
    const file = /file=(\S+)/.exec(marks)?.[1];
    const folder = join(scratch, basename(page, ".md"));
    const path = join(folder, file ?? `line-${line}.${language}`);
    return { where: `${page}:${line}`, language, code, folder, path, runs: !file && !marks.includes("norun") };
  });
});
const programs = blocks.filter(({ language }) => language === "ts" || language === "tsx");

beforeAll(() => {
  rmSync(scratch, { recursive: true, force: true });
  for (const { folder, path, code } of programs) {
    mkdirSync(folder, { recursive: true });
    writeFileSync(path, code);
  }
  const compilerOptions = { noUnusedLocals: false, noUnusedParameters: false, moduleDetection: "force" };
  writeFileSync(
    join(scratch, "tsconfig.json"),
    JSON.stringify({ extends: "../../tsconfig.json", compilerOptions, include: ["."] }),
  );
});
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

test("no code hides from this test behind another language", () => {
  const known = ["ts", "tsx", "sh", "text", "json", "jsonl", "mermaid", "dot", "html"];
  expect(blocks.filter(({ language }) => !known.includes(language)).map(({ where }) => where)).toEqual([]);
  expect(programs.length).toBeGreaterThan(0);
});

test("every code block compiles", () => {
  const { stdout, status } = spawnSync(process.execPath, ["node_modules/typescript/bin/tsc", "-p", scratch], {
    encoding: "utf8",
  });
  expect({ stdout, status }).toEqual({ stdout: "", status: 0 });
});

test.each(programs.filter(({ runs }) => runs))("the code block at $where runs and exits", async ({ folder, path }) => {
  const run = promisify(execFile)(process.execPath, ["--import", "tsx", basename(path)], {
    cwd: folder,
    timeout: 50_000,
  });
  await expect(run).resolves.toHaveProperty("stdout");
});
