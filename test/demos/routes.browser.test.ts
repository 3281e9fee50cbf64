import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Browser, Page } from "playwright-core";
import { build, preview } from "vite";
import { afterAll, beforeAll, expect, test } from "vitest";
import { launchChromium } from "../support/browser.js";

const STRICT =
  "default-src 'none'; script-src 'self'; style-src 'self'; img-src data:; require-trusted-types-for 'script'";
const outDir = mkdtempSync(join(tmpdir(), "eventfall-routes-"));
const config = { root: "demos/routes", logLevel: "error", build: { outDir, emptyOutDir: true } } as const;
let browser: Browser;

beforeAll(async () => {
  browser = await launchChromium();
  await build(config);
});
afterAll(async () => {
  await browser?.close();
  rmSync(outDir, { recursive: true });
});

/** Presses Shift often enough to make the routes hot. It is done in a timer, where the page's policy applies. */
const heat = (page: Page) =>
  page.evaluate(async () => {
    await new Promise<void>((resolve) =>
      setTimeout(() => {
        for (let count = 0; count < 5000; count++) dispatchEvent(new KeyboardEvent("keydown", { key: "Shift" }));
        resolve();
      }),
    );
  });

test.each([
  { bus: "plain", query: "", policy: STRICT, violations: 0, generated: false },
  { bus: "compiled", query: "?compile", policy: "", violations: 0, generated: true },
  { bus: "compiled", query: "?compile", policy: STRICT, violations: 1, generated: false },
])(
  "real input is routed by the $bus bus, with $violations policy violations (generated code: $generated)",
  async ({ query, policy, violations, generated }) => {
    const headers = policy ? { "Content-Security-Policy": policy } : {};
    const server = await preview({ ...config, preview: { host: "127.0.0.1", port: 0, headers } });
    const page = await browser.newPage();
    try {
      const errors: Error[] = [];
      page.on("pageerror", (error) => errors.push(error));
      await page.addInitScript(() => {
        const seen = { violations: 0, generated: false };
        addEventListener("securitypolicyviolation", () => seen.violations++);
        const construct = (target: any, args: string[]) => {
          const made = new target(...args);
          seen.generated = true;
          return made;
        };
        Object.assign(globalThis, {
          seen,
          Function: new Proxy(Function, { construct, apply: (target, _, args) => construct(target, args) }),
        });
      });
      await page.goto(`${server.resolvedUrls?.local[0]}${query}`);
      await heat(page);

      await page.mouse.click(300, 150);
      await page.keyboard.press("x");
      await page.mouse.click(200, 20);
      await page.keyboard.type("hi");
      await page.keyboard.press("Control+s");
      await page.mouse.click(40, 20);
      await page.mouse.click(40, 200);

      expect((await page.locator("li").allTextContents()).slice(0, 9).reverse()).toEqual([
        "PointerEvent: window → canvas: consumed by canvas",
        "KeyboardEvent: window: not consumed",
        "PointerEvent: window → toolbar → search: consumed by search",
        "KeyboardEvent: window → toolbar → search: consumed by search",
        "KeyboardEvent: window → toolbar → search: consumed by search",
        "KeyboardEvent: window → toolbar → search: not consumed",
        "KeyboardEvent: window → save: consumed by save",
        "PointerEvent: window → toolbar → save: consumed by save",
        "PointerEvent: window → sidebar: not consumed",
      ]);
      expect(await page.locator("#save, #search").allTextContents()).toEqual(["Save (2)", "hi"]);
      expect(await page.locator(".dot").boundingBox()).toMatchObject({ x: 294, y: 144 });

      await page.mouse.click(200, 20);
      for (const chord of ["Backspace", "Meta+l", "Alt+d", "Control+b", "Meta+s"]) await page.keyboard.press(chord);
      // The driver has neither Caps Lock nor AltGr.
      await page.evaluate(`for (const init of [{ key: "S", ctrlKey: true }, { key: "@", ctrlKey: true, altKey: true }])
        dispatchEvent(new KeyboardEvent("keydown", init))`);
      expect(await page.locator("#save, #search").allTextContents()).toEqual(["Save (4)", "h@"]);
      expect(await page.evaluate("seen")).toEqual({ violations, generated });
      expect(errors).toEqual([]);
    } finally {
      await page.close();
      await server.close();
    }
  },
);
