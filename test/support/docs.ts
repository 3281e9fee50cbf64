import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";

/** Imports the code block of a page that is marked `file=<name>`. */
export async function importFromDocs(page: string, name: string) {
  const [, code] = readFileSync(join("docs", page), "utf8").split(`file=${name}\n`);
  mkdirSync(".scratch", { recursive: true });
  const folder = mkdtempSync(resolve(".scratch/recipe-"));
  try {
    writeFileSync(join(folder, name), code.slice(0, code.indexOf("```")));
    return await import(join(folder, name));
  } finally {
    rmSync(folder, { recursive: true });
  }
}
