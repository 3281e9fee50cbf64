import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";

test("the terminal demo prints its tree, then each event's way and who consumed it", () => {
  const output = execFileSync(process.execPath, ["--import", "tsx", "demos/terminal/main.ts"], { encoding: "utf8" });
  expect(output).toMatch(/^(Pointer|Keyboard)Event\n└─ "window"/);
  expect(output.replace(/ {2,}/g, " ").split("\n").slice(-11, -1)).toEqual([
    "click on the canvas window → canvas: consumed by canvas",
    "press x window: not consumed",
    "click on the search field window → toolbar → search: consumed by search",
    "press h window → toolbar → search: consumed by search",
    "press i window → toolbar → search: consumed by search",
    "press Ctrl+S window → save: consumed by save",
    "click on the save button window → toolbar → save: consumed by save",
    "click on the sidebar window → sidebar: not consumed",
    "",
    'Dots: 1. Search: "hi". Saves: 2.',
  ]);
});
