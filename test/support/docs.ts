import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";

/** The code block of a page that is marked `file=<name>`. */
export function codeInDocs(page: string, name: string): string {
  const [, rest] = readFileSync(join("docs", page), "utf8").split(`file=${name}\n`);
  return rest.slice(0, rest.indexOf("```"));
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
