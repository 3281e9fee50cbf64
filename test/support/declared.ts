import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";

export const names = (list: string) => list.match(/\w+/g) ?? [];

/** The names that the declaration file of a built module exports. */
export function declared(path: string): string[] {
  const text = readFileSync(path.replace(/\.js$/, ".d.ts"), "utf8");
  const all = (pattern: RegExp) => [...text.matchAll(pattern)].map((match) => match[1]);
  return [
    ...all(/^export \* from "(.+)"/gm).flatMap((from) => declared(join(dirname(path), from))),
    ...all(/^export (?:type )?\{([^}]*)\}/gm).flatMap((list) => names(list.replaceAll(/\btype /g, ""))),
    ...all(/^export (?:declare )?(?:abstract )?(?:class|const|function|interface|type) (\w+)/gm),
  ];
}
