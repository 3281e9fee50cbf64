import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import type { Browser } from "playwright-core";
import { findChromium, launchChromium } from "../../test/support/browser.js";

/** A module as a script that makes its exports the global `cell`. `alias` swaps packages for files. */
export async function bundleCell(module: URL, alias: Record<string, string> = {}): Promise<string> {
  const entryPoints = [fileURLToPath(module)];
  const options = { entryPoints, alias, bundle: true, globalName: "cell", target: "es2022" };
  const { outputFiles } = await build({ ...options, write: false });
  return outputFiles[0]?.text as string;
}

/** What `use` gives, or undefined where there is no Chromium. */
export async function inChromium<T>(use: (browser: Browser) => Promise<T>): Promise<T | undefined> {
  if (!findChromium()) {
    console.log("NOT RUN: this part needs Chromium. Install it, or set CHROMIUM to its path.\n");
    return undefined;
  }
  const browser = await launchChromium();
  try {
    return await use(browser);
  } finally {
    await browser.close();
  }
}
