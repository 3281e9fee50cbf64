// Whether registering and removing take constant time, and what an EventAction weighs.
import { runCell } from "../support/cell.js";
import { figure, printTable, printTarget, ratio } from "../support/figures.js";
import type { CellResult } from "./cell.js";

const ways: Record<string, string> = {
  key: "one key and one function",
  signal: "one key and one signal",
  ids: "an ID each",
  entities: "entities, four each",
  once: "one key, consuming and once",
  priorities: "the same, each of another priority",
  merged: "the same, beside ANY and a superclass",
  returning: "entities, of which one keeps coming and going",
};

export async function run(): Promise<void> {
  const cell = (way: string, count: number): Promise<CellResult> =>
    runCell(new URL("./cell.ts", import.meta.url), [way, `${count}`]);
  const rows: { title: string; few: number; many: number; bytes: number }[] = [];
  for (const [way, title] of Object.entries(ways)) {
    const [few, many] = [await cell(way, 20_000), await cell(way, 200_000)];
    rows.push({ title, few: few.milliseconds, many: many.milliseconds, bytes: many.bytes });
  }
  printTable(
    ["EventActions on", "20,000 (ms)", "200,000 (ms)", "Ratio", "Bytes each"],
    rows.map(({ title, few, many, bytes }) => [title, figure(few), figure(many), ratio(many / few), figure(bytes)]),
  );
  for (const { title, few, many } of rows)
    printTarget(`ten times as many on ${title} cost about 10× (under 15×)`, many / few < 15, ratio(many / few));
  const bytes = rows.find(({ title }) => title === ways.entities)?.bytes as number;
  printTarget("an entity's EventAction takes at most 250 bytes", bytes <= 250, figure(bytes));
}
