import { beforeAll, describe, expect, test } from "vitest";
import { bundle, projectOfRecipes, usePages } from "../package/pages.js";
import type { Project } from "../support/installed.js";

const open = usePages();

/** `show` renders in StrictMode, and is over when the effects have run. `reached` lists the layers from the top down. */
const harness = `
  import { ANY, Bus, Layers } from "eventfall";
  import { Layer, useAction } from "eventfall/react";
  import { StrictMode, Suspense, startTransition, useEffect, useLayoutEffect, useState } from "react";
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

  test("useAction under a class passes the instance, unless conditionArgs replace it", async () => {
    const log = await logOf(`
      class Unit { constructor(name) { this.name = name; } }
      class Goblin extends Unit {}
      function Listener({ type, tag }) {
        useAction(bus, Ping, type, (_, unit) => log.push(tag + unit.name), { condition: (_, unit) => unit.name !== "dead" });
        useAction(bus, Ping, (_, unit) => log.push("option " + unit.name), {
          id: Goblin, condition: (_, ...args) => args.join() === "new ", conditionArgs: [tag],
        });
        useAction(bus, Ping, "plain", (...args) => log.push(args.length));
      }
      for (const [type, tag] of [[Unit, "old "], [Unit, "new "], [Goblin, "last "]]) {
        show(<Listener type={type} tag={tag} />);
        for (const unit of [new Unit("knight"), new Unit("dead"), new Goblin("goblin")]) bus.publish(new Ping(), unit);
      }
      bus.publish(new Ping(), "plain");
      show(null);
      log.push(bus.count());`);
    expect(log).toEqual(["old knight", "old goblin", "new knight", "new goblin", "option goblin", "last goblin", 1, 0]);
  });

  test("useAction with once stays spent when React reruns the effects", async () => {
    const log = await logOf(`
      import * as React from "react";
      const Child = () => void useEffect(() => void bus.publish(new Ping()), []);
      function Listener() {
        useAction(bus, Ping, () => log.push("ran"), { once: true });
        return <Child />;
      }
      const Activity = ${set === "newest" ? "React.Activity" : "({ children }) => children"};
      for (const mode of ["visible", "hidden", "visible"]) {
        show(<Activity mode={mode}><Listener /></Activity>);
        await new Promise((done) => setTimeout(done, 50));
        bus.publish(new Ping());
      }`);
    expect(log).toEqual(["ran"]);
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

  test("the recipe's dialog closes on Escape while one of its fields has the focus", async () => {
    const { page, shows } = await run(`
      import { Dialog } from "./react.js";
      show(<Dialog onClose={() => log.push("closed")}><input autoFocus /></Dialog>);`);
    await page.keyboard.press("Escape");
    await shows("[document.activeElement.localName, log]", ["input", ["closed"]]);
  });

  test.each(["useEffect", "useLayoutEffect"])(
    "useAction hears a %s of a child, of a sibling and at a change of ID",
    async (hook) => {
      const log = await logOf(`
      const Page = ({ id }) => void ${hook}(() => void bus.publish(new Ping(), id), [id]);
      function Host({ id, children }) {
        useAction(bus, Ping, id, () => log.push(bus.currentId));
        return children;
      }
      for (const id of ["child", "changed"]) {
        flushSync(() => root.render(<><Page id="sibling" /><Host id={id}><Page id={id} /></Host><Host id="sibling" /></>));
      }
      log.push(bus.count());
      show(null);
      log.push(bus.count());`);
      expect(log).toEqual(["sibling", "child", "changed", 2, 0]);
    },
  );

  test("a Layer that Suspense hides takes no input and keeps its place, and useAction goes on until it is unmounted", async () => {
    const log = await logOf(`
      const never = new Promise(() => {});
      function Body({ isLoading }) {
        useAction(bus, Ping, "body", () => {});
        if (isLoading) throw never;
      }
      const app = (isLoading) => <><Suspense><L id="dialog" modal><Body isLoading={isLoading} /></L></Suspense><L id="toast" /></>;
      layers.push("page");
      for (const element of [app(false), app(true), app(false), app(true), null]) {
        show(element);
        await new Promise((done) => setTimeout(done, 400));
        reached();
        log.push(bus.count());
      }`);
    expect(log).toEqual(["toast dialog", 1, "toast page", 1, "toast dialog", 1, "toast page", 1, "page", 0]);
  });

  if (set === "newest")
    test("useAction hears nothing in a hidden Activity", async () => {
      const { shows } = await run(`
        import { Activity } from "react";
        const Listener = () => void useAction(bus, Ping, () => {});
        for (const mode of ["hidden", "visible", "hidden", "visible"]) {
          show(<Activity mode={mode}><Listener /></Activity>);
          await new Promise((done) => setTimeout(done, 300));
          log.push(bus.count());
        }`);
      await shows("log", [0, 1, 0, 1]);
    });

  test("a modal Layer shields a tree from the pointer", async () => {
    const { page, shows } = await run(`
      import { Tree } from "eventfall";
      import { Click, routePointer } from "eventfall/input";
      const board = document.body.appendChild(document.createElement("div"));
      board.style.height = "200px";
      routePointer(new Tree(bus, { parentOf: () => null }), board, { hitTest: () => "card", layers });
      bus.on(Click, ANY, () => log.push(bus.currentId));
      bus.on(Click, "dialog", () => show(null));
      show(<L id="dialog" modal />);`);
    await page.mouse.click(50, 50);
    await page.mouse.click(50, 50);
    await shows("log", ["dialog", "card"]);
  });

  test("a drag in a Layer outlasts a change of the modal Layer below it, and its element follows by state", async () => {
    const { page, shows } = await run(`
      import { useRef } from "react";
      import { DragEnd, DragMove, routePointer } from "eventfall/input";
      function App() {
        const [x, setX] = useState(0);
        const note = useRef(null);
        useEffect(() => routePointer(layers, note.current), []);
        useAction(bus, DragMove, "note", ({ dx }) => setX((x) => x + dx));
        useAction(bus, DragEnd, "note", ({ cancelled }) => log.push(cancelled));
        const style = { position: "fixed", top: 0, left: x, width: 100, height: 100 };
        return <L id={"dialog" + x} modal><L id="note"><div id="note" ref={note} style={style} /></L></L>;
      }
      show(<App />);`);
    await page.mouse.move(50, 50);
    await page.mouse.down();
    await page.mouse.move(170, 50, { steps: 6 });
    await page.mouse.up();
    await shows("[note.offsetLeft, log]", [120, [false]]);
  });

  test.each([
    ["the first event", "bus.publish(new Score({ points: 1 }));", "1"],
    ["no event", "", "0"],
  ])(
    "a boundary that hydrates late gets the server's value of %s, and keeps what was typed",
    async (_, first, points) => {
      const { shows } = await run(`
      import { hydrateRoot } from "react-dom/client";
      import { lazy } from "react";
      import * as shared from "./bus.js";
      import { Score } from "./events.js";
      import { Points } from "./react.js";
      const host = (window.host = document.body.appendChild(document.createElement("div")));
      host.innerHTML = "<output>${points}</output><!--$--><output>${points}</output><input><!--/$-->";
      host.querySelector("input").value = "typed";
      ${first && `shared.${first}`}
      const Late = lazy(() => new Promise((resolve) => setTimeout(resolve, 300, { default: Points })));
      hydrateRoot(host, <><Points /><Suspense><Late /><input /></Suspense></>);
      ${first && "shared.bus.publish(new Score({ points: 2 }));"}
      setTimeout(() => shared.bus.publish(new Score({ points: 3 })), 150);`);
      await shows("[host.textContent, host.querySelector('input').value]", ["33", "typed"]);
    },
  );

  test("a server renders without registering, and the page hydrates and follows the score", async () => {
    const app = `
      import { bus } from "./bus.js";
      import { Score } from "./events.js";
      import { Dialog, Points } from "./react.js";
      const app = <Dialog onClose={() => {}}><Points /></Dialog>;
      bus.publish(new Score({ points: 3 }));`;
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
    await page.evaluate("bus.publish(new Score({ points: 5 }))");
    await shows("main.textContent", "5");
  });
});
