// Lets a thread import TypeScript. A thread does not inherit vitest's transform, nor, on Node 20, the hooks of tsx.

import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { pathToFileURL } from "node:url";

export const isTypeScript = (url: string): boolean => /\.([cm]?ts|tsx)$/.test(new URL(url).pathname);

let hasLoader = false;

/**
 * Finds the file to import. Registers the project's tsx if that file is TypeScript, or the main thread runs under tsx.
 */
export async function prepareImport(given: string, underTsx: boolean): Promise<{ url: string; hasLoader: boolean }> {
  const url = findSourceFile(given);
  if (underTsx || isTypeScript(url)) hasLoader ||= (await registerTsx(url)) || (await registerTsx(import.meta.url));
  return { url, hasLoader };
}

/** In TypeScript, `./paths.js` is the way to name `./paths.ts`. */
function findSourceFile(given: string): string {
  const url = new URL(given);
  if (url.protocol !== "file:" || existsSync(url)) return given;
  url.pathname = url.pathname.replace(/\.([cm]?)js$/, ".$1ts");
  return existsSync(url) ? url.href : given;
}

/** False if tsx cannot be found from `base`. Newer versions of Node can run some TypeScript without it. */
async function registerTsx(base: string): Promise<boolean> {
  if (!base.startsWith("file:")) return false;
  const require = createRequire(base);
  let manifest: string;
  try {
    manifest = require.resolve("tsx/package.json");
  } catch {
    return false;
  }
  // tsx's hooks for ES modules must be loaded with `import`, which cannot resolve a name from `base`. So the path of the
  // hooks is read from tsx's package.json.
  const path: string = require(manifest).exports["./esm/api"].import.default;
  (await import(new URL(path, pathToFileURL(manifest)).href)).register();
  require("tsx/cjs/api").register();
  return true;
}
