import { describe, expect, test } from "vitest";
import { ENGINES } from "../support/engines/index.js";
import { useEnginePages } from "./page.js";

describe.each(ENGINES)("controls in %s", (engine) => {
  const open = useEnginePages(engine);
  async function play() {
    const page = await open(`<canvas style="display: block"></canvas><button id=button>Menu</button><input id=field>
      <iframe style="position: fixed; left: 400px; top: 0"></iframe><div style="height: 3000px"></div>`);
    await page.evaluate(`window.bus = new ef.Bus(); window.log = []; window.prevented = [];
      ef.routePointer(bus, document.querySelector("canvas"));
      window.controls = ef.routeControls(bus, window, {
        bindings: { jump: ["Space"], fire: ["Mouse:Left"], move: [{ up: "KeyW", right: "KeyD" }] },
      });
      for (const type of ["Down", "Up"]) bus.on(ef["Control" + type], ({ name }) => log.push(name + " " + type));
      addEventListener("keydown", (event) => event.defaultPrevented && prevented.push(event.code)); 0`);
    return { ...page, seen: () => page.evaluate("log.splice(0)") };
  }

  test("keys and mouse buttons press them, and the browser does not act on those", async () => {
    const { keys, mouse, evaluate, seen } = await play();
    await mouse.click(50, 50);
    for (const key of [" ", "x"]) await keys.press(key);
    for (const key of ["w", "d"]) await keys.down(key);
    expect(await seen()).toEqual(["fire Down", "fire Up", "jump Down", "jump Up", "move Down"]);
    expect(await evaluate("controls.poll(); controls.value('move')")).toEqual({
      x: expect.closeTo(Math.SQRT1_2),
      y: expect.closeTo(-Math.SQRT1_2),
    });
    expect(await evaluate("prevented")).toEqual(["Space", "KeyW", "KeyD"]);
  });

  test("what is typed, pressed on a widget or consumed as a pointer's is no control", async () => {
    const { keys, mouse, evaluate, seen } = await play();
    await evaluate("bus.on(ef.PointerDown, bus.consume); 0");
    await mouse.click(50, 50);
    await mouse.click(10, 160);
    await evaluate("field.focus()");
    await keys.type("w d");
    expect([await seen(), await evaluate("field.value")]).toEqual([[], "w d"]);
  });

  test("they are released when the window loses focus", async () => {
    const { keys, mouse, evaluate, seen, until } = await play();
    await mouse.click(350, 300);
    await keys.down("w");
    await seen();
    await mouse.click(450, 50);
    await until("!controls.isDown('move')");
    expect([await seen(), await evaluate("controls.value('move')")]).toEqual([["move Up"], { x: 0, y: 0 }]);
  });

  test("a listener that was added before the controls can back out of a rebinding by a click", async () => {
    const { mouse, evaluate, until } = await open("<dialog id=question>Press a key</dialog>");
    await evaluate(`const waiting = new AbortController();
      addEventListener("pointerdown", () => waiting.abort(), { capture: true });
      window.controls = ef.routeControls(new ef.Bus(), window, { bindings: { jump: ["Space"] } });
      question.showModal();
      controls.rebind("jump", { signal: waiting.signal }).catch(() => (window.isAborted = true)); 0`);
    await mouse.click(10, 10);
    await until("window.isAborted");
    expect(await evaluate("controls.bindings('jump')")).toEqual(["Space"]);
  });

  test("a button starts a rebinding, and the input that ends it does nothing else", async () => {
    const { keys, mouse, evaluate, seen } = await play();
    await evaluate(
      "button.onclick = () => controls.rebind('jump').then((result) => log.push(result)); document.querySelector('canvas').onclick = () => log.push('click'); 0",
    );
    await mouse.click(10, 160);
    await keys.press("e");
    await mouse.click(10, 160);
    await mouse.click(50, 50);
    await keys.press("e");
    expect(await seen()).toEqual([
      { input: "KeyE", clashes: [], isBound: true },
      { input: "Mouse:Left", clashes: ["fire"], isBound: false },
      "jump Down",
      "jump Up",
    ]);
  });
});
