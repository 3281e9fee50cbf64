// Keeps docs/reference/api.md complete. docs.test.ts checks that its links lead somewhere.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { declared } from "./support/declared.js";
import { entries, manifest } from "./support/installed.js";

/** A name with a link, its kind, and a description. */
const ROW = /^\| \[`(\w+)`\]\([^)]+\) \| (\w+) \| \S.*\. \|$/;

const sections = readFileSync("docs/reference/api.md", "utf8")
  .split(/^## /m)
  .slice(1)
  .map((text) => {
    const [entry, ...lines] = text.split("\n");
    const [_header, _rule, ...rows] = lines.filter((line) => line.startsWith("|"));
    return { entry, rows };
  });

function kindOf(value: unknown): string {
  if (value === undefined) return "type";
  if (typeof value !== "function") return "constant";
  return /^class\b/.test(Function.prototype.toString.call(value)) ? "class" : "function";
}

test("the page has one section for each entry point", () => {
  expect(sections.map(({ entry }) => entry).sort()).toEqual([...entries].sort());
});

test.each(sections)("$entry has one row for each export, with its kind, a link and a description", async (section) => {
  const values = await import(section.entry);
  const exported = new Set(declared(manifest.exports[section.entry.replace("eventfall", ".")].default));
  const expected = [...exported].map((name) => `${name}: ${kindOf(values[name])}`);
  expect(section.rows.map((row) => row.replace(ROW, "$1: $2")).sort()).toEqual(expected.sort());
});
