import { beforeAll, describe, expect, test } from "vitest";
import { bundle, projectOfRecipes, usePages } from "../package/pages.js";
import type { Project } from "../support/installed.js";

const open = usePages();

/** `show` renders in StrictMode, and is over when the effects have run. `reached` lists the layers from the top down. */
const harness = `
  import { ANY, Bus, Layers } from "eventfall";
  import { Layer, useAction } from "eventfall/react";
  import { StrictMode, Suspense, startTransition, useEffect, useState } from "react";
  import { flushSync } from "react-dom";
  import { createRoot } from "react-dom/client";
  const root = createRoot(document.querySelector("main"));
  const show = (element) => flushSync(() => root.render(<StrictMode>{element}</StrictMode>));
  class Ping {}
  const [bus, log] = [new Bus(), (window.log = [])];
  const layers = new Layers(bus);
  const L = (props) => <Layer layers={layers} {...props} />;
  function reached() {
    const ids = [];
    const end = bus.on(Ping, ANY, () => ids.push(bus.currentId));
    layers.dispatch(new Ping());
    end();
    log.push(ids.join(" "));
  }`;

describe.each([
  [18, "oldest"],
  [19, "newest"],
] as const)("React %i", (_, set) => {
  let project: Project;
  beforeAll(() => {
    project = projectOfRecipes(set);
  });
  const run = async (script: string) => open(await bundle(project, harness + script));
  const logOf = async (script: string) => (await run(script)).page.evaluate("log");

  test("of the recipe's dialogs that mount together, Escape closes the inner one, and then gives the page its keys", async () => {
    const { page, shows } = await run(`
      import { KeyDown } from "eventfall/input";
      import * as shared from "./bus.js";
      import { Dialog } from "./react.js";
      function App() {
        const [[outer, inner], set] = useState([true, true]);
        useAction(shared.bus, KeyDown, "page", ({ key }) => log.push(key));
        return outer && (
          <Dialog onClose={() => set([false, inner])}>
            outer {inner && <Dialog onClose={() => set([outer, false])}>inner</Dialog>}
          </Dialog>
        );
      }
      show(<App />);`);
    for (const text of ["outer inner", "outer ", ""]) {
      await shows("document.querySelector('main').textContent", text);
      await page.keyboard.press("Escape");
    }
    await shows("log", ["Escape"]);
  });

  test("layers stack as they appear, keep their place through a change, and leave nothing", async () => {
    const log = await logOf(`
      const app = ({ a = "a", early, modal, inner = true }) => (
        <>
          {early && <L id="early" />}
          <L id={a} modal={modal}>{inner && <L id="b"><L id="c" /></L>}<L id="d" /></L>
          <L id="e" />
        </>
      );
      layers.push("page");
      for (const props of [{}, { early: true }, { early: true, a: "A" }, { modal: true }, { inner: false }, {}]) {
        show(app(props));
        reached();
      }
      show(null);
      reached();`);
    expect(log).toEqual([
      "e d c b a page",
      "early e d c b a page",
      "early e d c b A page",
      "e d c b a",
      "e d a page",
      "c b e d a page",
      "page",
    ]);
  });

  test("useAction calls the newest closures and keeps its turn, until its ID changes or it is unmounted", async () => {
    const log = await logOf(`
      function Listener({ id, word }) {
        useAction(bus, Ping, () => log.push(word), { id, condition: () => word !== "mute" });
      }
      show(<Listener id="a" word="one" />);
      bus.on(Ping, "a", () => log.push("later"));
      for (const [id, word] of [["a", "two"], ["a", "mute"], ["b", "three"]]) {
        show(<Listener id={id} word={word} />);
        bus.publish(new Ping(), "a");
      }
      bus.publish(new Ping(), "b");
      show(null);
      log.push(bus.count());`);
    expect(log).toEqual(["two", "later", "later", "later", "three", 1]);
  });

  test("useAction asks a condition with its newest arguments, stays spent after once, and gives its action's result", async () => {
    const log = await logOf(`
      function Listener({ on }) {
        const isOn = (_, settings) => settings.on;
        useAction(bus, Ping, async function answer() { return 42; }, { condition: isOn, conditionArgs: [{ on }], once: true });
      }
      for (const on of [false, true, true]) {
        show(<Listener on={on} />);
        log.push(bus.actions().length, (await bus.publishAsync(new Ping())).results);
      }`);
    expect(log).toEqual([1, [], 1, [42], 0, []]);
  });

  test("useAction gives the bus a shortcut as it is, which keeps its turn until its keys or settings differ", async () => {
    const log = await logOf(`
      import { KeyDown, shortcut } from "eventfall/input";
      function Listener({ keys, repeat }) {
        useAction(bus, KeyDown, () => {}, { condition: shortcut, conditionArgs: [keys, { repeat }] });
      }
      let endLater;
      for (const [keys, repeat] of [["P", false], ["P", false], ["P", true], ["Q", true]]) {
        show(<Listener keys={keys} repeat={repeat} />);
        log.push(bus.actions().map((each) => (each.condition === shortcut ? each.conditionArgs : "later")));
        endLater?.();
        endLater = bus.on(KeyDown, () => {});
      }`);
    expect(log).toEqual([
      [["P", { repeat: false }]],
      [["P", { repeat: false }], "later"],
      ["later", ["P", { repeat: true }]],
      ["later", ["Q", { repeat: true }]],
    ]);
  });

  test("useAction shows a condition by its own name, and warns of an async one", async () => {
    const log = await logOf(`
      const isReady = () => true;
      console.warn = (message) => log.push(message);
      function Listener() {
        useAction(bus, Ping, () => {}, { condition: isReady });
        useAction(bus, Ping, () => {}, { condition: async () => true });
      }
      show(<Listener />);
      log.push(...bus.actions().map(({ condition }) => condition.name));`);
    expect(log).toEqual([expect.stringContaining("async"), "isReady", "(anonymous)"]);
  });

  test("useAction does not call the closure of a render that is never shown", async () => {
    const { shows } = await run(`
      function Listener({ word }) {
        useAction(bus, Ping, () => log.push(word));
        if (word === "shown") return null;
        window.ping = () => bus.publish(new Ping());
        throw new Promise(() => {});
      }
      show(<Suspense><Listener word="shown" /></Suspense>);
      startTransition(() => root.render(<StrictMode><Suspense><Listener word="suspended" /></Suspense></StrictMode>));`);
    await shows("window.ping?.(); log", ["shown"]);
  });

  test("a server renders without registering, and the page hydrates and follows the score", async () => {
    const app = `
      import { bus } from "./bus.js";
      import { Score } from "./events.js";
      import { Dialog, Points } from "./react.js";
      const app = <Dialog onClose={() => {}}><Points /></Dialog>;
      bus.publish(new Score(3));`;
    project.write("tsconfig.json", '{ "compilerOptions": { "jsx": "react-jsx" } }');
    project.write(
      "server.tsx",
      `import { renderToString } from "react-dom/server"; ${app}
      console.error = console.log;
      console.log(renderToString(app) + bus.count());`,
    );
    const html = '<div role="dialog"><output>3</output></div>';
    expect(project.run(process.execPath, "--import", "tsx", "server.tsx")).toBe(`${html}1\n`);

    const client = `import { hydrateRoot } from "react-dom/client"; ${app}
      const main = Object.assign(document.querySelector("main"), { innerHTML: '${html}' });
      hydrateRoot(main, app);
      Object.assign(window, { main, bus, Score });`;
    const { page, shows } = await open(await bundle(project, client));
    await shows("bus.count()", 2);
    await page.evaluate("bus.publish(new Score(5))");
    await shows("main.textContent", "5");
  });
});
