import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { transformSync } from "esbuild";

/** The code block of a page that is marked `file=<name>`. */
function codeInDocs(page: string, name: string): string {
  const [, rest] = readFileSync(join("docs", page), "utf8").split(`file=${name}\n`);
  return rest.slice(0, rest.indexOf("```"));
}

/** Such a block as a script for a page that has the library as `ef`. It makes its exports the global `example`. */
export function scriptInDocs(page: string, name: string): string {
  const { code } = transformSync(codeInDocs(page, name), { loader: "ts", format: "cjs" });
  return `{ const module = {}, require = () => ef; ${code}; window.example = module.exports; }`;
}

export async function importFromDocs(page: string, name: string) {
  mkdirSync(".scratch", { recursive: true });
  const folder = mkdtempSync(resolve(".scratch/recipe-"));
  try {
    writeFileSync(join(folder, name), codeInDocs(page, name));
    return await import(join(folder, name));
  } finally {
    rmSync(folder, { recursive: true });
  }
}
