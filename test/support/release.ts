import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { build } from "esbuild";

/** The commit of the first release. A shallow clone lacks it: run `git fetch --unshallow`. */
const RELEASE = "9bc83e7";

/** Builds the release's `Bus` and `natsQueue` from this repository's history. */
export async function loadRelease() {
  // Inside the project, so that it finds the same NATS client.
  mkdirSync("node_modules/.cache", { recursive: true });
  const folder = mkdtempSync(resolve("node_modules/.cache/release-"));
  try {
    const archive = execFileSync("git", ["archive", RELEASE, "src", "tsconfig.json"], { maxBuffer: 2 ** 26 });
    execFileSync("tar", ["-x", "-C", folder], { input: archive });
    const contents = 'export { Bus } from "./src/index.ts"; export * from "./src/remote/nats/index.ts";';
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
