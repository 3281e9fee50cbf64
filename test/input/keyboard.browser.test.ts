import { describe, expect, test } from "vitest";
import { ENGINES } from "../support/engines/index.js";
import { useEnginePages } from "./page.js";

describe.each(ENGINES)("in %s", (engine) => {
  const open = useEnginePages(engine);

  /** A page whose keys go to `bus`, and from there to `log`. */
  async function keyed(html = "", source = "window") {
    const page = await open(html);
    await page.evaluate(`
    window.bus = new ef.Bus();
    window.log = [];
    window.keyboard = ef.routeKeyboard(bus, ${source});
    window.unlog = bus.on(ef.KeyInput, (event) => log.push(event.constructor.name + " " + event.key)); 0`);
    const held = (...keys: string[]) => page.evaluate(`${JSON.stringify(keys)}.map(keyboard.isHeld)`);
    return { page, keys: page.keys, held, seen: () => page.evaluate("log.splice(0)") };
  }

  describe("held keys", () => {
    test("are known by key and by code", async () => {
      const { keys, held } = await keyed();
      await keys.down("w");
      await keys.down("Shift");
      expect(await held("w", "W", "keyw", "Shift", "ShiftLeft", "ShiftRight")).toEqual([
        true,
        true,
        true,
        true,
        true,
        false,
      ]);
      await keys.up("Shift");
      expect(await held("w", "Shift")).toEqual([true, false]);
      await expect(held("Shfit")).rejects.toThrow('There is no key "Shfit"');
    });

    test("come up when the window loses focus", async () => {
      const { page, keys, held, seen } = await keyed('<iframe srcdoc="<input>"></iframe>');
      await page.mouse.click(700, 500);
      await keys.down("a");
      await page.mouse.click(30, 20);
      await expect.poll(() => held("a")).toEqual([false]);
      expect(await seen()).toEqual(["KeyDown a", "KeyUp a"]);
    });

    test("come up after the focus has left the source, though the page stops the event", async () => {
      const html = '<button id="pad"></button><input onkeyup="event.stopPropagation()">';
      const { page, keys, held, seen } = await keyed(html, "pad");
      await page.evaluate(`document.querySelector("#pad").focus()`);
      await keys.down("a");
      await page.evaluate(`document.querySelector("input").focus()`);
      expect(await held("a")).toEqual([true]);
      await keys.up("a");
      await keys.press("b");
      expect([await held("a"), await seen()]).toEqual([[false], ["KeyDown a", "KeyUp a"]]);
    });

    test("leave out what is being typed, and come up when the router closes", async () => {
      const { page, keys, held, seen } = await keyed("<input>");
      await keys.down("a");
      await page.evaluate(`document.querySelector("input").focus()`);
      await keys.down("w");
      expect(await held("a", "w")).toEqual([true, false]);
      await page.evaluate("log.length = 0; keyboard.close()");
      await keys.press("x");
      expect([await held("a"), await seen()]).toEqual([[false], ["KeyUp a", "KeyUp w"]]);
    });
  });

  describe("typing", () => {
    const html = `<input id="text"><input id="tick" type="checkbox"><textarea id="area"></textarea><button id="button"></button>
    <div contenteditable id="rich"><b>text</b></div><x-open></x-open><x-closed></x-closed>`;

    test("is seen in fields, editable content and shadow roots, in plain and native events alike", async () => {
      const { page, keys, seen } = await keyed(html);
      await page.evaluate(`unlog();
      for (const mode of ["open", "closed"]) {
        const root = document.querySelector("x-" + mode).attachShadow({ mode });
        window[mode + "Field"] = root.appendChild(document.createElement("input"));
      }
      ef.feed(bus, window, "keydown");
      for (const type of [ef.KeyDown, KeyboardEvent]) {
        bus.on(type, () => log.push("free"), { condition: ef.notTyping });
        bus.on(type, () => log.push("n"), { condition: ef.shortcut, conditionArgs: ["N"] });
      }`);
      const results: Record<string, unknown> = {};
      for (const name of ["text", "area", "rich", "openField", "closedField", "tick", "button"]) {
        await page.evaluate(`${name}.focus()`);
        await keys.press("n");
        results[name] = await seen();
      }
      const free = ["free", "n", "free", "n"];
      expect(results).toEqual({
        text: [],
        area: [],
        rich: [],
        openField: [],
        closedField: [],
        tick: free,
        button: free,
      });
    });

    test("a consumed key is not typed", async () => {
      const { page, keys } = await keyed(html);
      await page.evaluate(`bus.on(ef.KeyDown, bus.consume, { condition: ({ key }) => key === "b" }); 0`);
      await page.evaluate(`document.querySelector("#text").focus()`);
      await keys.type("abc");
      expect(await page.evaluate("text.value")).toBe("ac");
    });
  });

  describe("a sequence", () => {
    test("passes at its last step, and the browser gets none of its first", async () => {
      const { page, keys, seen } = await keyed();
      await page.evaluate(`unlog();
      addEventListener("keydown", (event) => event.key === "k" && log.push(event.defaultPrevented));
      for (const keys of ["g i", "i", "Mod+K Mod+S"])
        bus.on(ef.KeyDown, () => { log.push(keys); bus.consume(); }, { condition: ef.shortcut, conditionArgs: [keys, { timeout: 60000 }] }); 0`);
      for (const chord of ["g", "i", "i", "Control+k", "Control+s"]) await keys.press(chord);
      expect(await seen()).toEqual(["g i", "i", true, "Mod+K Mod+S"]);
    });
  });

  describe("feed", () => {
    test.each([
      [true, "ac"],
      [false, "abc"],
    ])("with preventDefault %s, a consume behind a hop leaves %s", async (preventDefault, text) => {
      const page = await open("<input id=field>");
      await page.evaluate(`field.focus(); const bus = new ef.Bus();
      ef.feed(bus, window, ["keydown"], { id: "page", preventDefault: ${preventDefault} });
      bus.register({ type: KeyboardEvent, id: "page", action: bus.republish, actionArgs: ["form"] });
      bus.on(KeyboardEvent, "form", bus.consume, { condition: ({ key }) => key === "b" }); 0`);
      await page.keys.type("abc");
      expect(await page.evaluate("field.value")).toBe(text);
    });

    test("only an open dialog gets Enter, and the page's shortcuts return when it closes", async () => {
      const page = await open();
      await page.evaluate(`const bus = new ef.Bus(); const layers = new ef.Layers(bus); window.log = [];
      layers.push("page");
      const close = layers.push("dialog", { modal: true });
      window.stop = ef.feed(layers, window, "keydown");
      bus.on(KeyboardEvent, ef.ANY, () => log.push(bus.currentId), { condition: ef.shortcut, conditionArgs: ["Enter"] });
      bus.on(KeyboardEvent, "dialog", close); 0`);
      await page.keys.press("Enter");
      await page.keys.press("Enter");
      await page.evaluate("stop()");
      await page.keys.press("Enter");
      expect(await page.evaluate("log")).toEqual(["dialog", "page"]);
    });

    test("a native event that an action fires is a delivery of its own", async () => {
      const page = await open('<p id="form"><button id="go">go</button><input id="field"></p>');
      await page.evaluate(`const bus = new ef.Bus(); window.log = [];
      const tree = new ef.Tree(bus, { parentOf: (node) => node.parentElement });
      ef.feed(tree, document, ["click", "focusin"], { id: (event) => event.target });
      bus.on(MouseEvent, go, () => field.focus());
      bus.on(FocusEvent, field, () => { log.push("focus"); bus.consume(); });
      bus.on(MouseEvent, form, () => log.push("click on " + tree.target.id)); 0`);
      await page.mouse.click(10, 25);
      expect(await page.evaluate("log")).toEqual(["focus", "click on go"]);
    });
  });
});
