import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { build } from "esbuild";

/** The commit of each release. A shallow clone lacks them: run `git fetch --unshallow`. */
const COMMITS = { "0.1.0": "9bc83e7", "0.2.0": "a6bcaba", "0.3.0": "36f3111" };
export const RELEASES = Object.keys(COMMITS);

/** Builds a release's `Bus`, and all that its file `entry` exports, from this repository's history. */
export async function loadRelease(version: string, entry: string) {
  // Inside the project, so that it finds the same dependencies.
  mkdirSync("node_modules/.cache", { recursive: true });
  const folder = mkdtempSync(resolve("node_modules/.cache/release-"));
  try {
    const archive = execFileSync("git", ["archive", COMMITS[version], "src", "tsconfig.json"], { maxBuffer: 2 ** 26 });
    execFileSync("tar", ["-x", "-C", folder], { input: archive });
    const contents = `export { Bus } from "./src/index.ts"; export * from "./${entry}";`;
    const outfile = join(folder, "release.mjs");
    await build({
      stdin: { contents, resolveDir: folder },
      bundle: true,
      packages: "external",
      platform: "node",
      format: "esm",
      target: "node20",
      outfile,
    });
    return { ...(await import(pathToFileURL(outfile).href)), remove: () => rmSync(folder, { recursive: true }) };
  } catch (error) {
    rmSync(folder, { recursive: true });
    throw error;
  }
}
