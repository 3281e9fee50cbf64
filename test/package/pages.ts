import { readFileSync } from "node:fs";
import { build, type Plugin } from "esbuild";
import type { Browser, BrowserContextOptions } from "playwright-core";
import { afterAll, beforeAll, expect, onTestFinished } from "vitest";
import { launchChromium } from "../support/browser.js";
import type { Project } from "../support/installed.js";
import { projectWith, type ToolSet } from "../support/tools.js";

/** The files of docs/reference/recipes.md, as they are written there. */
export const recipes: Record<string, string> = Object.fromEntries(
  [...readFileSync("docs/reference/recipes.md", "utf8").matchAll(/^```\w+ file=(\S+)\n(.*?)^```$/gms)].map((match) =>
    match.slice(1),
  ),
);

export function projectOfRecipes(set: ToolSet = "newest"): Project {
  const project = projectWith(set);
  for (const [name, code] of Object.entries(recipes)) project.write(name, code);
  return project;
}

export async function bundle(project: Project, contents: string, plugins: Plugin[] = []): Promise<string> {
  const stdin = { contents, loader: "tsx" as const, resolveDir: project.folder };
  const { outputFiles } = await build({ stdin, bundle: true, format: "esm", jsx: "automatic", write: false, plugins });
  return outputFiles[0].text;
}

/** Gives a function that opens a page in Chromium and runs `script` there. Any error of the page fails the test. */
export function usePages() {
  let browser: Browser;
  beforeAll(async () => {
    browser = await launchChromium();
  });
  afterAll(() => browser?.close());

  return async (script = "", options: BrowserContextOptions = {}) => {
    const page = await browser.newPage({ viewport: { width: 800, height: 600 }, ...options });
    const [errors, logged]: string[][] = [[], []];
    page.on("pageerror", (error) => errors.push(error.message));
    page.on("console", (message) => (message.type() === "error" ? errors : logged).push(message.text()));
    onTestFinished(async () => {
      await page.close();
      expect(errors).toEqual([]);
    });
    await page.setContent('<!doctype html><body style="margin: 0"><main></main>');
    if (script) {
      await page.addScriptTag({ type: "module", content: `${script}; window.isReady = true;` });
      await page.waitForFunction("window.isReady");
    }
    const shows = (expression: string, value: unknown) =>
      expect.poll(() => page.evaluate(expression), { timeout: 20_000 }).toEqual(value);
    return { page, logged, shows };
  };
}
