// Compiles every `ts` and `tsx` block of the README and the docs as a module of its own, and runs it.
// After the language, `norun` marks a block that needs a browser or a server, and `file=name.ts` one that the other
// blocks of its page import, which is not run by itself. The guide and the recipes need other packages, so the
// package suite runs those.
import { execFile, spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { promisify } from "node:util";
import { transformSync } from "esbuild";
import { afterAll, beforeAll, expect, test } from "vitest";

const scratch = ".scratch/docs";
const manual = readdirSync("docs", { recursive: true, encoding: "utf8" }).filter((name) => name.endsWith(".md"));
const allPages = ["README.md", "CONTRIBUTING.md", "bench/README.md", ...manual.map((name) => join("docs", name))];
const pages = allPages.filter((page) => !["docs/guide.md", "docs/reference/recipes.md"].includes(page));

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

const asJs = (path: string) => path.replace(/\.tsx?$/, ".js");

beforeAll(() => {
  rmSync(scratch, { recursive: true, force: true });
  for (const { folder, path, code, language } of programs) {
    mkdirSync(folder, { recursive: true });
    writeFileSync(path, code);
    // Starting Node with a TypeScript loader for each block would take three times as long.
    writeFileSync(asJs(path), transformSync(code, { loader: language as "ts", target: "node20" }).code);
  }
  const compilerOptions = {
    erasableSyntaxOnly: true,
    noUnusedLocals: false,
    noUnusedParameters: false,
    moduleDetection: "force",
  };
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
  const run = promisify(execFile)(process.execPath, [asJs(basename(path))], {
    cwd: folder,
    timeout: 50_000,
  });
  await expect(run).resolves.toHaveProperty("stdout");
});

test("every link leads to a file, and to a heading in it", () => {
  const anchorsOf = (page: string) =>
    [...readFileSync(page, "utf8").matchAll(/^#+ (.*)$/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );
  const links = allPages.flatMap((page) =>
    [...readFileSync(page, "utf8").matchAll(/\]\((?!https:)([^)#]*)#?([^)]*)\)(?!`)/g)].map(([, file, anchor]) => ({
      page,
      target: file ? join(dirname(page), file) : page,
      anchor,
    })),
  );
  const broken = links.filter(
    ({ target, anchor }) => !existsSync(target) || (anchor && !anchorsOf(target).includes(anchor)),
  );
  expect(broken).toEqual([]);
  expect(allPages.filter((page) => !links.some(({ target }) => target === page))).toEqual(["README.md"]);
});

test("the page of errors has each code of the type ErrorCode, and no other", () => {
  const codesIn = (file: string) => [...new Set(readFileSync(file, "utf8").match(/ERR_[A-Z_]+/g))].sort();
  expect(codesIn("docs/reference/errors.md")).toEqual(codesIn("src/core/error-code.ts"));
});
