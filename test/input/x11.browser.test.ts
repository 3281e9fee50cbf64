// Real windows on an X server, with its keyboard layouts and its mouse. No driver makes this input.
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { ENGINES } from "../support/engines/index.js";
import { startXvfb } from "../support/engines/xvfb.js";
import { useEnginePages } from "./page.js";
import { GESTURES, openScene } from "./scene.js";

/** X's numbers for the places of a keyboard. */
const KEYCODES = {
  ...{ Ctrl: 37, Shift: 50, AltGr: 108, F9: 75, Digit0: 19, Digit1: 10, Digit6: 15, Digit7: 16, KeyQ: 24, KeyW: 25 },
  ...{ KeyE: 26, KeyY: 29, KeyI: 31, KeyG: 42, KeyM: 58, Minus: 20, BracketRight: 35, Comma: 59, Slash: 61 },
};

const SHORTCUTS = [
  ...["a", "e", "q", "y", "z", "g i", "1", "7", "?", "/", "@", "]", "Shift+,", "Shift+1"],
  ...["Mod+-", "Mod+6", "Mod+=", "Mod+Shift+0", "Mod+Z", "Mod+]", "Mod+Shift+]"],
];

/** By layout, what each press of places fires. */
const MEANINGS = {
  us: {
    ...{ KeyQ: "q", "KeyG KeyI": "g i", Digit1: "1", "Shift+Digit1": "Shift+1", "Shift+Comma": "Shift+," },
    ...{ "Shift+Slash": "?", "Ctrl+Digit6": "Mod+6", "Ctrl+Shift+BracketRight": "Mod+Shift+]" },
  },
  fr: {
    ...{ KeyQ: "a", "Ctrl+KeyW": "Mod+Z", Digit1: "1", "Shift+Digit1": "Shift+1", "Shift+KeyM": "?" },
    ...{ "Ctrl+Digit6": "Mod+-", "Ctrl+Shift+Digit6": "Mod+6", "AltGr+Digit0": "@" },
  },
  de: {
    ...{ KeyY: "z", "Shift+Digit7": "/", "Shift+Minus": "?", "Shift+Comma": "Shift+,", "Ctrl+Slash": "Mod+-" },
    ...{ "Ctrl+Shift+Digit0": "Mod+=", "AltGr+KeyQ": "@", "AltGr+KeyE": "" },
  },
  ru: {
    ...{ KeyQ: "q", "KeyG KeyI": "g i", BracketRight: "]", "Shift+Comma": "Shift+,", "Shift+Digit7": "?" },
    ...{ "Ctrl+BracketRight": "Mod+]", "Ctrl+Shift+BracketRight": "Mod+Shift+]" },
  },
};

describe.each(ENGINES)("in a window of %s", (engine) => {
  let x11: Awaited<ReturnType<typeof startXvfb>>;
  beforeAll(async () => {
    x11 = await startXvfb();
  });
  afterAll(() => x11?.stop());
  const openPage = useEnginePages(engine, () => ({ width: 800, height: 600, display: x11.display }));

  /** Gives the page the focus, and finds where it is on the screen. */
  async function open(html = "") {
    const page = await openPage(html);
    await page.evaluate(
      `onmousemove = (event) => (window.corner = [event.screenX - event.clientX, event.screenY - event.clientY]); 0`,
    );
    let x = 600;
    const findCorner = () => x11.xdotool("mousemove", x++, 500) && page.evaluate("window.corner");
    await expect.poll(findCorner, { timeout: 20_000 }).toBeDefined();
    const [left, top] = await page.evaluate("corner");
    // There is no window manager to do this.
    x11.xdotool("search", "--onlyvisible", "--name", "Chromium|Firefox|MiniBrowser", "windowfocus", "--sync");
    await page.evaluate("onkeyup = () => (window.hasKeys = true); 0");
    const getsKeys = () => x11.xdotool("click", 1, "key", KEYCODES.F9) && page.evaluate("window.hasKeys");
    await expect.poll(getsKeys, { timeout: 20_000, interval: 200 }).toBe(true);
    // All that was sent before it has come by the time of this key.
    await page.evaluate("onkeyup = ({ key }) => (window.isQuiet = key === 'Shift'); 0");
    press("Shift");
    await page.until("window.isQuiet");
    return Object.assign(page, { moveTo: (x: number, y: number) => x11.xdotool("mousemove", left + x, top + y) });
  }

  function press(chord: string) {
    const keycodes = chord.split("+").map((name) => KEYCODES[name]);
    x11.xdotool(...keycodes.flatMap((key) => ["keydown", key]), ...keycodes.reverse().flatMap((key) => ["keyup", key]));
  }

  test.each(Object.entries(MEANINGS))("each press on the layout %s is one shortcut", async (layout, all) => {
    // WebKitGTK's own window takes the keys for its zoom, and no page sees them.
    const reachesPage = ([, keys]: string[]) => engine !== "WebKit" || !/^Mod\+[-=]$/.test(keys);
    const meanings = Object.fromEntries(Object.entries(all).filter(reachesPage));
    const page = await open();
    x11.setLayout(layout);
    onTestFinished(() => void x11.setLayout("us"));
    await page.evaluate(`const bus = new ef.Bus(); window.fired = [[]];
      ef.routeKeyboard(bus, window);
      for (const keys of ${JSON.stringify(SHORTCUTS)})
        bus.on(ef.KeyDown, () => fired.at(-1).push(keys), { condition: ef.shortcut, conditionArgs: [keys, { timeout: 60000, repeat: false }] });
      bus.on(ef.KeyUp, () => fired.push([]), { condition: ef.shortcut, conditionArgs: ["F9"] });
      bus.on(ef.KeyDown, bus.consume); 0`);
    const presses = Object.keys(meanings);
    for (const chords of presses) for (const chord of [...chords.split(" "), "F9"]) press(chord);
    await page.until(`fired.length > ${presses.length}`);
    const fired: string[][] = await page.evaluate("fired");
    expect(Object.fromEntries(presses.map((chords, index) => [chords, fired[index].join(" and ")]))).toEqual(meanings);
  });

  test("a held key repeats, and passes once with repeat: false", async () => {
    const page = await open();
    await page.evaluate(`const bus = new ef.Bus(); window.counts = { always: 0, once: 0, up: 0 };
      ef.routeKeyboard(bus, window);
      bus.on(ef.KeyDown, () => counts.always++, { condition: ef.shortcut, conditionArgs: ["W"] });
      bus.on(ef.KeyDown, () => counts.once++, { condition: ef.shortcut, conditionArgs: ["W", { repeat: false }] });
      bus.on(ef.KeyUp, () => counts.up++); 0`);
    x11.xdotool("keydown", KEYCODES.KeyW);
    await page.until("counts.always > 2").finally(() => x11.xdotool("keyup", KEYCODES.KeyW));
    await page.until("counts.up");
    expect(await page.evaluate("counts")).toMatchObject({ once: 1, up: 1 });
  });

  test("each button of a chord has a press, even if the first hit nothing, and the main one alone clicks", async () => {
    const { page, events } = await openScene(open);
    await page.evaluate("bus.on(ef.PointerDown, 'root', bus.consume); oncontextmenu = () => false; 0");
    const names = async () => (await events(GESTURES)).map(({ as, button }) => `${as} ${button}`);
    page.moveTo(50, 50);
    x11.xdotool("mousedown", 3, "mousedown", 1, "mouseup", 3, "mouseup", 1);
    await page.until("log.some(({ as }) => as === 'Click')");
    expect(await names()).toEqual(["PointerDown 2", "PointerDown 0", "PointerUp 2", "PointerUp 0", "Click 0"]);

    await page.evaluate("canvas.style.padding = '20px'");
    page.moveTo(5, 5);
    x11.xdotool("mousedown", 3);
    page.moveTo(50, 50);
    await page.until("log.some(({ as }) => as === 'PointerEnter')");
    x11.xdotool("click", 1, "mouseup", 3);
    await page.until("log.some(({ as }) => as === 'Click')");
    expect(await names()).toEqual(["PointerDown 0", "PointerUp 0", "Click 0"]);
  });

  test("a press opens no context menu if it is consumed, or is a control", async () => {
    const { page } = await openScene(open);
    await page.evaluate(`window.menus = []; bus.on(ef.PointerDown, "a", bus.consume);
      addEventListener("contextmenu", (event) => { menus.push(event.defaultPrevented); event.preventDefault(); })`);
    const clickAt = async (x: number, count: number) => {
      page.moveTo(x, 50);
      x11.xdotool("click", 3);
      await page.until(`menus.length === ${count} && log.filter(({ as }) => as === "PointerUp").length === ${count}`);
    };
    await clickAt(50, 1);
    await clickAt(150, 2);
    await page.evaluate(`window.aims = []; ef.routeControls(bus, window, { bindings: { aim: ["Mouse:Right"] } });
      for (const type of ["ControlDown", "ControlUp"]) bus.on(ef[type], () => aims.push(type)); 0`);
    await clickAt(250, 3);
    expect(await page.evaluate("[menus, aims]")).toEqual([
      [true, false, true],
      ["ControlDown", "ControlUp"],
    ]);
  });

  test("a notch of the wheel is as many pixels as on a page with no router, for the page's own listeners too", async () => {
    const { page, events } = await openScene(open);
    await page.evaluate("window.deltas = []; onwheel = ({ deltaY }) => deltas.push(deltaY); 0");
    for (const [index, x] of [600, 50].entries()) {
      page.moveTo(x, 50);
      x11.xdotool("sleep", 0.3, "click", 5);
      await page.until(`deltas.length > ${index}`);
    }
    const [plain, routed] = await page.evaluate("deltas");
    expect([routed, await events(/Wheel/)]).toMatchObject([plain, [{ deltaY: plain }]]);
  });

  // WebKitGTK's own window takes this too.
  if (engine !== "WebKit")
    test("Ctrl and the wheel is a pinch, and a consumed one does not zoom the page", async () => {
      const { page, events } = await openScene(open, { options: { gestures: true } });
      await page.evaluate("bus.on(ef.PinchMove, 'root', bus.consume); 0");
      const ratio = await page.evaluate("devicePixelRatio");
      page.moveTo(150, 50);
      await page.until("log.length > 0");
      x11.xdotool("keydown", KEYCODES.Ctrl, "click", 4, "sleep", 0.1, "keyup", KEYCODES.Ctrl);
      await page.until("log.some(({ as }) => as === 'PinchEnd')");
      expect(await events(/Pinch|Wheel/)).toMatchObject([
        { as: "PinchStart", at: "b" },
        { as: "PinchMove", scale: expect.closeTo(1.28, 1) },
        { as: "PinchEnd" },
      ]);
      expect(await page.evaluate("devicePixelRatio")).toBe(ratio);
    });

  test("under pointer lock a move has its movement, and a drag or a control goes on", async () => {
    const { page, events } = await openScene(open);
    await page.evaluate(`bus.on(ef.PointerDown, "a", () => void canvas.requestPointerLock());
      window.controls = ef.routeControls(bus, window, { bindings: { fire: ["Mouse:Left"] } }); 0`);
    page.moveTo(50, 50);
    x11.xdotool("mousedown", 1);
    onTestFinished(() => page.evaluate("document.exitPointerLock()"));
    await page.until("document.pointerLockElement");
    await events();
    const hasDragged = () =>
      x11.xdotool("mousemove_relative", 20, 10) && page.evaluate("log.some(({ dx }) => dx === 20)");
    await expect.poll(hasDragged, { timeout: 20_000 }).toBe(true);
    expect(await page.evaluate("controls.isDown('fire')")).toBe(true);
    x11.xdotool("mouseup", 1);
    await page.until("log.some(({ as }) => as === 'DragEnd')");
    const all = await events();
    expect(all).toContainEqual(
      expect.objectContaining({ as: "PointerMove", x: expect.closeTo(50), movementX: 20, movementY: 10 }),
    );
    expect(all).toContainEqual(expect.objectContaining({ as: "DragEnd", at: "a", cancelled: false }));
  });
});
