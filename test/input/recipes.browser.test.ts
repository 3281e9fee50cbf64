// Runs the docs' recipes, as they are written there, against the real packages.
import { readFileSync } from "node:fs";
import { build } from "esbuild";
import { expect, test } from "vitest";
import { usePages } from "./page.js";

const open = usePages();

async function recipe(page: string, heading: string, rest: string) {
  const section = readFileSync(`docs/${page}.md`, "utf8").split(`\n## ${heading}\n`)[1];
  const contents = (/^```tsx? norun\n(.*?)^```$/ms.exec(section) as string[])[1] + rest;
  const stdin = { contents, loader: "tsx" as const, resolveDir: import.meta.dirname };
  const { outputFiles } = await build({ stdin, bundle: true, format: "esm", jsx: "automatic", write: false });
  return { type: "module", content: outputFiles[0].text };
}

test("React: a mounted dialog takes the keys, and Escape gives them back to the page", async () => {
  const { page } = await open("<main></main>");
  const app = `
    import { StrictMode, useState } from "react";
    import { createRoot } from "react-dom/client";
    function App() {
      const [[opened, closed], set] = useState([0, 0]);
      useShortcut("page", "O", () => set([opened + 1, closed]));
      useEffect(() => void (document.title = opened + " " + closed));
      return opened > closed && <Dialog onClose={() => set([opened, closed + 1])}>Hello</Dialog>;
    }
    createRoot(document.querySelector("main")).render(<StrictMode><App /></StrictMode>);`;
  await page.addScriptTag(await recipe("input", "React", app));
  for (const [keys, title] of [
    [[], "0 0"],
    [["o"], "1 0"],
    [["o", "Escape"], "1 1"],
    [["o"], "2 1"],
  ] as const) {
    for (const key of keys) await page.keyboard.press(key);
    await expect.poll(() => page.title(), { timeout: 20_000 }).toBe(title);
  }
  expect(await page.getByRole("dialog").textContent()).toBe("Hello");
});

test("PixiJS: the token follows a drag on a dense screen, and is forgotten when destroyed", async () => {
  const { page } = await open("", { deviceScaleFactor: 2 });
  await page.addScriptTag(
    await recipe("games", "PixiJS", "app.stop(); app.render(); Object.assign(window, { token, bus });"),
  );
  await page.waitForFunction("window.token");
  await page.mouse.move(100, 100);
  await page.mouse.down();
  await page.mouse.move(250, 130);
  await page.mouse.up();
  expect(await page.evaluate("[token.x, token.y]")).toEqual([expect.closeTo(150), expect.closeTo(30)]);
  expect(await page.evaluate("token.destroy(); bus.count()")).toBe(0);
});
