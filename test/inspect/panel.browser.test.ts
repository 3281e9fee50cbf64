import { readFileSync } from "node:fs";
import { replay } from "eventfall/inspect";
import type { Browser, Page } from "playwright-core";
import { afterAll, afterEach, beforeAll, beforeEach, expect, test } from "vitest";
import { launchChromium } from "../support/browser.js";
import { servePage } from "./page.js";
import { AWKWARD, Click, editor, Saved } from "./wiring.js";

// These exist in the page.
declare const kit: any;
declare const violations: string[];
declare const reached: string[];
declare const fight: any;
declare let bus: any;
declare let unmount: any;

let browser: Browser;
let site: Awaited<ReturnType<typeof servePage>>;
let page: Page;
let errors: unknown[];

beforeAll(async () => {
  [browser, site] = await Promise.all([launchChromium(), servePage()]);
});
afterAll(async () => {
  await browser?.close();
  site?.close();
});

// The page's clock stands still but for `wait`, so nothing here depends on how fast the machine is.
beforeEach(async () => {
  page = await browser.newPage();
  errors = [];
  page.on("pageerror", (error) => errors.push(error));
  await page.clock.install({ time: 0 });
  await page.goto(site.url);
  await page.clock.pauseAt(3_600_000);
  await page.evaluate(() => {
    const bus = kit.editor(new kit.Bus({ onError() {} }));
    const events = { Click: kit.Click, Saved: kit.Saved };
    Object.assign(window, { bus, unmount: kit.mountInspector(bus, document.querySelector("main"), { events }) });
  });
});
afterEach(async () => {
  expect([...errors, ...(await page.evaluate(() => violations))]).toEqual([]);
  await page.close();
});

const wait = (time = 100) => page.clock.runFor(time);
const lines = () => page.locator(".line").allTextContents();
const lit = () =>
  page.locator(".line[data-lit]").evaluateAll((all) => all.map((line) => `${line.textContent}: ${line.dataset.lit}`));
const rows = () =>
  page.locator(".delivery").evaluateAll((all) =>
    all.map((row) =>
      [...row.children]
        .slice(1, -1)
        .flatMap((cell) => cell.textContent || [])
        .join(" "),
    ),
  );
const press = (name: string | RegExp) => page.getByRole("button", { name }).first().click();
async function click(y: number) {
  await page.evaluate((y) => bus.publish(new kit.Click(0, y), "window"), y);
  await wait();
}

test("it shows the hierarchy at once, and is styled under a strict content security policy", async () => {
  expect(await lines()).toEqual([
    "Click",
    '"window"',
    'if above(40) → "toolbar"',
    "save",
    '→ "canvas"',
    "paint",
    "Saved",
    "ROOT",
    "toast",
  ]);
  expect(await page.locator(".panel").evaluate((panel) => getComputedStyle(panel).display)).toBe("flex");
  // The policy is really in force: an inline style is refused.
  await page.evaluate(() =>
    document.head.append(Object.assign(document.createElement("style"), { textContent: "p {}" })),
  );
  await expect.poll(() => page.evaluate(() => violations.splice(0)), { timeout: 20_000 }).toEqual(["style-src-elem"]);
});

test("the hierarchy follows what is registered and removed, and shows problems", async () => {
  await page.evaluate(() => kit.route(bus, kit.Tick, "a", "a"));
  await wait();
  expect((await lines()).slice(-3)).toEqual(["Tick", '"a"', '→ "a" ⚠ loop']);
  expect(await page.locator(".problems").textContent()).toContain('Loop: Tick at "a" → "a"');
  await page.evaluate(() => bus.clear());
  await wait();
  expect([await lines(), await page.locator(".problems").isVisible()]).toEqual([[], false]);
  expect(await page.getByText("No EventAction is registered.").isVisible()).toBe(true);
});

test("the way of an event lights up, with the publish that it made, and fades", async () => {
  await click(10);
  expect(await lit()).toEqual([
    "Click: ran",
    '"window": ran',
    'if above(40) → "toolbar": ran',
    "save: consumed",
    "⇢ publishes Saved at ROOT: ran",
    '→ "canvas": skipped',
    "Saved: ran",
    "ROOT: ran",
    "toast: ran",
  ]);
  await wait(1000);
  expect(await lit()).toEqual([]);
});

test("deliveries are listed newest first, and choosing one explains it and pins its way", async () => {
  await click(99);
  await click(10);
  expect(await rows()).toEqual(["Saved ROOT toast ran", 'Click "window" consumed by save', 'Click "window" paint ran']);
  await press(/paint ran/);
  const explanation = page.getByRole("region", { name: "Explanation" });
  expect(await explanation.textContent()).toContain('the route to "toolbar" was not taken, as above(40) was false.');
  await click(10);
  await wait(1000);
  expect((await lit()).slice(2)).toEqual(['if above(40) → "toolbar": false', '→ "canvas": ran', "paint: ran"]);
  await press("Close the explanation");
  expect([await explanation.isVisible(), await lit()]).toEqual([false, []]);
  await press("Clear");
  expect(await rows()).toEqual([]);
});

test("while paused it takes in nothing, and it catches up with the hierarchy on Resume", async () => {
  await click(99);
  await press("Pause");
  await page.evaluate(() => bus.on(kit.Tick, kit.named("later")));
  await click(10);
  expect(await rows()).toHaveLength(1);
  expect(await lines()).not.toContain("later");
  await press("Resume");
  await click(99);
  expect(await rows()).toEqual(Array(2).fill('Click "window" paint ran'));
  expect(await lines()).toContain("later");
});

test("the filter picks by class, ID and action, and a minus hides", async () => {
  await click(99);
  await click(10);
  const filtered = async (text: string) => {
    await page.getByRole("searchbox").fill(text);
    return (await rows()).map((row) => row.split(" ").at(-2));
  };
  expect(await filtered("TOAST")).toEqual(["toast"]);
  expect(await lines()).toEqual(["Saved", "ROOT", "toast"]);
  expect(await filtered("click paint")).toEqual(["paint"]);
  expect(await filtered("-window")).toEqual(["toast"]);
  expect(await filtered("(")).toEqual([]);
  expect(await filtered(" - ")).toHaveLength(3);
});

test("the filter finds an action however late its turn came", async () => {
  await page.evaluate(() => {
    for (let index = 0; index < 300; index++) bus.on(kit.Tick, "crowd", kit.named(index < 299 ? "walk" : "straggle"));
    bus.publish(new kit.Tick(), "crowd");
  });
  await wait(200);
  await page.getByRole("searchbox").fill("straggle");
  expect(await rows()).toEqual(['Tick "crowd" 300 actions ran']);
});

test("a recording that it saves replays in Node, and shows a change", async () => {
  await press("Record");
  await click(10);
  await click(99);
  const [download] = await Promise.all([page.waitForEvent("download"), press(/^Save$/)]);
  expect(download.suggestedFilename()).toBe("eventfall-recording.jsonl");
  const text = readFileSync(await download.path(), "utf8");
  const changed = editor();
  changed.clear({ id: "toolbar" });
  expect((await replay(editor(), text, { events: { Click, Saved } })).differences).toEqual([]);
  expect((await replay(changed, text, { events: { Click, Saved } })).differences).not.toEqual([]);
});

test("it names object IDs in a recording by `ids`", async () => {
  await page.evaluate(() => {
    unmount();
    const goblin = new kit.Unit(1);
    kit.mountInspector(bus, document.querySelector("main"), { events: { Tick: kit.Tick }, ids: { goblin } });
    Object.assign(window, { send: () => bus.publish(new kit.Tick(), goblin) });
  });
  await press("Record");
  await page.evaluate("send()");
  const [download] = await Promise.all([page.waitForEvent("download"), press(/^Save$/)]);
  expect(readFileSync(await download.path(), "utf8")).toContain('"goblin"');
});

test("it says at once why a recording failed, and cannot record without a catalog", async () => {
  await press("Record");
  await page.evaluate(() => bus.publish(new kit.Tick()));
  expect(await page.getByRole("alert").textContent()).toMatch(/^The recording failed\..*Tick.*not in the catalog/);
  expect(await page.getByRole("button", { name: "Record" }).isEnabled()).toBe(true);
  await page.evaluate(() => {
    unmount();
    kit.mountInspector(bus, document.querySelector("main"));
  });
  expect(await page.getByRole("button", { name: "Record" }).isDisabled()).toBe(true);
});

test("what came before a fault in a recording can still be saved", async () => {
  await press("Record");
  await click(10);
  await page.evaluate(() => bus.publish(new kit.Tick()));
  expect(await page.getByRole("alert").textContent()).toMatch(/not in the catalog.*Save keeps what came before\.$/);
  const [download] = await Promise.all([page.waitForEvent("download"), press(/^Save$/)]);
  const saved = readFileSync(await download.path());
  expect(await replay(editor(), saved, { events: { Click, Saved } })).toEqual({ differences: [], replayed: 1 });
  expect(await page.getByRole("button", { name: "Record" }).isEnabled()).toBe(true);
});

test("all of the user's text stays text", async () => {
  for (const text of AWKWARD.slice(0, 4)) {
    await page.evaluate((text) => {
      unmount();
      const { bus, type } = kit.awkward(text);
      bus.on(
        type,
        text,
        kit.named(text, () => kit.missing[text]()),
      );
      kit.route(bus, type, text, `${text}!`);
      unmount = kit.mountInspector(bus, document.querySelector("main"));
      bus.publishAsync(new type(), text).catch(() => {});
    }, text);
    await wait();
    await press(/threw/);
    expect(await lines()).toContain(text);
    expect((await rows())[0]).toBe(`${text} ${JSON.stringify(text)} ${text} threw`);
    expect(await page.locator(".explanation").textContent()).toContain(`${text} threw TypeError`);
    expect(await page.locator(".panel :is(b, img, a, script)").count()).toBe(0);
  }
});

test("a flood is counted in one row, hides no other class, and leaves the page small", async () => {
  await click(10);
  await page.evaluate(() => {
    const { units } = kit.army(2000, bus);
    class Hit {}
    for (const unit of units) bus.on(Hit, unit, kit.named("hurt"));
    let frames = 0;
    const timer = setInterval(() => {
      bus.publish(new kit.Tick());
      for (const unit of units.slice(0, 500)) bus.publish(new Hit(), unit);
      if (++frames === 200) clearInterval(timer);
    }, 10);
  });
  await wait(2000);
  expect(await page.locator(".rate").textContent()).toMatch(/^\d\d,\d{3} a second$/);
  await wait(100);
  const all = await rows();
  expect(all.filter((row) => row.startsWith("Hit"))).toEqual([expect.stringMatching(/hurt ran ×100,000$/)]);
  expect(all.filter((row) => row.startsWith("Tick")).length).toBeLessThan(4);
  expect(all.at(-1)).toBe('Click "window" consumed by save');
  expect(await lit()).toContain("move(…): ran");
  await press(/2,000 actions ran/);
  expect(await page.locator(".explanation").textContent()).toContain("…and 1,999 more like that.");
  expect(await page.locator(".panel *").count()).toBeLessThan(300);
});

test("the list and the tree are bounded, and the class with the most rows gives way", async () => {
  await click(10);
  await page.evaluate(() => {
    for (let index = 0; index < 1000; index++) bus.on(kit.Unit, kit.named(String.fromCodePoint(0x4e00 + index)));
    setInterval(() => bus.publish(new kit.Tick()), 100);
  });
  await wait(12_000);
  const all = await rows();
  expect([all.length, all.at(-1)]).toEqual([100, 'Click "window" consumed by save']);
  expect((await lines()).at(-1)).toBe("…and 701 more");
});

test("an error within a flood gets a row of its own", async () => {
  await page.evaluate(() => {
    let count = 0;
    bus.on(
      kit.Tick,
      kit.named("step", () => ++count === 55 && kit.missing()),
    );
    setInterval(() => bus.publish(new kit.Tick()), 10);
  });
  await wait(1000);
  expect((await rows()).filter((row) => row.includes("threw"))).toEqual(["Tick ROOT step threw"]);
});

test("typing and clicking in the panel do not reach the page, and a click gives the keyboard back", async () => {
  await page.evaluate(() => {
    Object.assign(window, { reached: [] });
    for (const type of ["keydown", "pointerdown", "click"]) addEventListener(type, () => reached.push(type));
  });
  await page.getByRole("searchbox").click();
  await page.keyboard.type("wasd");
  expect(await page.getByRole("searchbox").inputValue()).toBe("wasd");
  expect(await page.evaluate(() => reached)).toEqual([]);
  await press("Record");
  await page.keyboard.press("Space");
  expect(await page.evaluate(() => reached)).toEqual(["keydown"]);
});

test("it ends by a call or a signal, even while it records, and leaves the element and the bus as they were", async () => {
  await press("Record");
  const left = await page.evaluate(() => {
    const main = document.querySelector("main") as Element;
    const state = () => [main.childElementCount, !!bus[Object.getOwnPropertySymbols(bus)[0]].observer];
    const states = [state()];
    unmount();
    states.push(state());
    const controller = new AbortController();
    kit.mountInspector(bus, main, { signal: controller.signal });
    kit.mountInspector(bus, main, { signal: AbortSignal.abort() });
    states.push(state());
    controller.abort();
    return [...states, state()];
  });
  expect(left).toEqual([
    [1, true],
    [0, false],
    [1, true],
    [0, false],
  ]);
});

test("an action may mount and remove it", async () => {
  await page.evaluate(() => {
    bus.on(
      kit.Saved,
      () => {
        unmount();
        unmount = kit.mountInspector(bus, document.querySelector("main"));
      },
      { once: true },
    );
  });
  await click(10);
  await click(99);
  expect(await rows()).toEqual(['Click "window" paint ran']);
});

test("it works in another document, such as a frame's", async () => {
  const display = await page.evaluate(() => {
    const { body } = document.body.appendChild(document.createElement("iframe")).contentDocument as Document;
    kit.mountInspector(bus, body);
    return getComputedStyle(body.firstElementChild?.shadowRoot?.firstElementChild as Element).display;
  });
  expect(display).toBe("flex");
});

test("a wrong element or catalog is a mistake, and nothing is added", async () => {
  const messages = await page.evaluate(() => {
    unmount();
    const main = document.querySelector("main");
    return [[null], ["main"], [document.createElement("canvas")], [main, { events: [kit.Click] }]].map((args) => {
      try {
        return kit.mountInspector(bus, ...args);
      } catch (error: any) {
        return `${error.code} ${error.message.split(" ")[0]} ${main?.childElementCount}`;
      }
    });
  });
  expect(messages).toEqual([...Array(3).fill("ERR_MISTAKE element 0"), "ERR_MISTAKE events 0"]);
});

/** What each row that can be seen says. */
const shown = () => page.locator(".delivery:visible").evaluateAll((all) => all.map((row) => row.ariaLabel));
const details = () => page.getByRole("region", { name: "Explanation" });

test("a row previews the fields at the publish, the filter searches them, and they open as a tree", async () => {
  await page.evaluate(() => {
    bus.on(kit.Click, "canvas", (click) => (click.x.deep.word = "changed"), { name: "spoil" });
    bus.publish(new kit.Click({ deep: { word: "<b>needle</b>" } }, 48), "canvas");
  });
  await click(99);
  await page.getByRole("searchbox").fill("needle");
  expect(await page.locator(".delivery .fields").allTextContents()).toEqual(["{x: {deep: {…}}, y: 48}"]);
  expect(await lines()).toContain("paint");
  await press(/^Click/);
  await details().locator("summary", { hasText: /^x: / }).click();
  await details()
    .locator("summary", { hasText: /^deep: / })
    .press("Enter");
  await wait(500);
  expect(await details().locator(".leaf:visible").allTextContents()).toEqual(['word: "<b>needle</b>"', "y: 48"]);
});

test("the filter searches the fields of an event that an action swapped in", async () => {
  await page.evaluate(() => {
    bus.on(kit.Click, "frame", ({ x }) => bus.republish(new kit.Click(x, 4321), "canvas"), { name: "shift" });
    bus.publish(new kit.Click(1, 2), "frame");
  });
  await click(99);
  await page.getByRole("searchbox").fill("4321");
  expect(await shown()).toEqual(['Click {x: 1, y: 2} at "frame": 2 actions ran']);
});

test("events that nothing listens to are folded into a counter, which opens, and push no other row out", async () => {
  for (let count = 0; count < 30; count++) await click(99 + count);
  await page.evaluate(() => {
    const types = [class Move {}, class Enter {}, class Leave {}, class Up {}];
    const timer = setInterval(() => {
      for (const type of types) bus.publish(new type());
    }, 100);
    setTimeout(() => clearInterval(timer), 5050);
  });
  await wait(6000);
  await page.evaluate(() => {
    for (let count = 0; count < 1000; count++) bus.publish(new kit.Tick());
  });
  await wait();
  expect((await shown()).map((row) => row?.split(" ")[0])).toEqual(Array(30).fill("Click"));
  await page.getByRole("searchbox").fill("tick");
  expect(await shown()).toEqual(["Tick at ROOT: nothing ran"]);
  await page.getByRole("searchbox").fill("");
  await press(/^1,200 events that nothing listens to: Tick, Up, /);
  expect(await shown()).toContain("Move at ROOT: nothing ran");
  await press("Clear");
  expect(await page.locator(".unheard").isVisible()).toBe(false);
});

test("an event that was probably lost stands out, and one of a class with listeners elsewhere stays", async () => {
  await page.evaluate(() => {
    bus.on(kit.Unit, 1, kit.named("hurt"));
    bus.publish(new kit.Click(1, 2), "elsewhere");
    bus.publish(new kit.Unit(0), "1");
    bus.publish(new (class Saved {})());
    bus.publish({ ...new kit.Click(1, 2) }, "window");
  });
  await wait();
  expect(await shown()).toEqual([
    'Object {x: 1, y: 2} at "window": probably lost',
    "Saved at ROOT: probably lost",
    'Unit {id: 0} at "1": probably lost',
    'Click {x: 1, y: 2} at "elsewhere": nothing ran',
  ]);
  await press(/^Unit/);
  expect(await details().textContent()).toContain("Likely cause: hurt is registered at the number 1");
});

test("a class leaves the counter once something listens to it, and a logger under ANY hides no loss", async () => {
  await page.evaluate(() => bus.publish(new kit.Tick(), "1"));
  await wait();
  await page.evaluate(() => {
    bus.on(kit.Tick, 1, kit.named("step"));
    bus.on(Object, kit.ANY, kit.named("log"));
    bus.publish(new kit.Tick(), "1");
  });
  await wait();
  expect(await shown()).toEqual(['Tick at "1": probably lost']);
});

test("a promise is pending, and then shows its result, its error or its cancellation, and how long it took", async () => {
  await page.evaluate(() => {
    const ends = [() => ({ rows: 3 }), () => kit.missing(), () => AbortSignal.abort().throwIfAborted()];
    bus.on(kit.Unit, ({ id }) => new Promise((done) => setTimeout(done, 250)).then(ends[id]), { name: "load" });
    for (const id of [2, 1, 0]) bus.publish(new kit.Unit(id));
  });
  await wait();
  const verdicts = () => page.locator(".verdict").allTextContents();
  expect(await verdicts()).toEqual(Array(3).fill("load pending"));
  await press(/^Unit \{id: 1\}/);
  expect(await details().textContent()).toContain("The promise is pending.");
  await wait(300);
  expect(await verdicts()).toEqual([
    "load resolved in 250 ms: {rows: 3}",
    expect.stringMatching(/^load rejected in 250 ms: TypeError: .*missing/),
    "load cancelled in 250 ms",
  ]);
  expect(await details().textContent()).toMatch(/The promise was rejected after 250 ms, with TypeError: .*missing/);
});

test("a rejection that nobody handles is reported once, and gets a row of its own within a flood", async () => {
  await page.evaluate(() => {
    unmount();
    const bus = new kit.Bus();
    kit.mountInspector(bus, document.querySelector("main"));
    kit.mountInspector(bus);
    const later = () => new Promise((done) => setTimeout(done, 900));
    bus.on(kit.Unit, ({ id }) => later().then(() => id === 55 && Promise.reject(new Error("loose"))), { name: "load" });
    let id = 0;
    setInterval(() => bus.publish(new kit.Unit(id++)), 10);
  });
  await wait(2000);
  expect((await shown()).filter((row) => row?.includes("rejected"))).toEqual([
    "Unit {id: 55} at ROOT: load rejected in 900 ms: Error: loose",
  ]);
  await expect.poll(() => errors.length, { timeout: 20_000 }).toBeGreaterThan(0);
  expect(errors.splice(0).map(String)).toEqual(["Error: loose"]);
});

test("choosing a failed delivery brings its error into sight", async () => {
  await page.evaluate(() => {
    for (let step = 0; step < 40; step++) bus.on(kit.Unit, kit.named("s".repeat(step + 1)));
    bus.on(kit.Unit, () => Promise.reject(new Error("far down")), { name: "load" });
    bus.publish(new kit.Unit(1));
  });
  await wait();
  await press(/^Unit/);
  const pane = await details().boundingBox();
  const line = await details().getByText("far down").boundingBox();
  const scrolled = await details()
    .locator(".scroll")
    .evaluate((body) => body.scrollTop);
  expect(scrolled).toBeGreaterThan(0);
  expect(line?.y).toBeLessThan((pane?.y as number) + (pane?.height as number));
});

test("a burst shares a row, whose deliveries can be searched and stepped through", async () => {
  await page.evaluate(() => {
    for (let y = 100; y < 120; y++) bus.publish(new kit.Click(0, y), "canvas");
  });
  await wait();
  await page.getByRole("searchbox").fill("107");
  expect(await shown()).toEqual(['Click {x: 0, y: 107} at "canvas": paint ran']);
  await press(/^Click/);
  await press("Earlier");
  expect(await details().textContent()).toMatch(/7\/20.*y: 106/);
});

test("a delivery leads to the one that published it and back, and names the link that it came over", async () => {
  await page.evaluate(() => {
    const { port1, port2 } = new MessageChannel();
    const far = new kit.Bus();
    const events = { Click: kit.Click };
    kit.bridge(bus, port1, { events });
    kit.bridge(far, port2, { events, send: [{ type: kit.Click, id: "window" }] });
    far.publish(new kit.Click(0, 10), "window");
  });
  await expect.poll(() => wait().then(shown), { timeout: 20_000 }).toHaveLength(2);
  expect(await page.locator(".source").allTextContents()).toEqual(["← #1", "← bridge()"]);
  await press(/^Saved/);
  await press('#1 Click at "window"');
  expect(await page.locator(".links p").allTextContents()).toEqual([
    "Came from a link of bridge()",
    "Led to #2 Saved at ROOT",
  ]);
  expect(await page.locator('[aria-pressed="true"] .class').textContent()).toBe("Click");
  await press("#2 Saved at ROOT");
  expect(await page.locator(".headline").textContent()).toMatch(/^Saved at ROOT/);
});

test("with no element it is a drawer, which takes in events while closed and leaves the page's layout alone", async () => {
  const layout = () => page.evaluate(() => [document.body.childElementCount, document.documentElement.scrollHeight]);
  const before = await layout();
  await page.evaluate(() => {
    unmount();
    unmount = kit.mountInspector(bus);
  });
  await click(99);
  expect(await page.locator(".panel").isVisible()).toBe(false);
  await press("Events");
  expect([await shown(), await layout()]).toEqual([['Click {x: 0, y: 99} at "window": paint ran'], before]);
  expect(await page.getByRole("button", { name: "Record" }).textContent()).toBe("Record needs { events }");
  await page.locator(".grip").hover();
  await page.mouse.down();
  await page.mouse.move(100, 100);
  await page.mouse.up();
  expect((await page.locator(".drawer").boundingBox())?.y).toBe(100);

  await page.reload();
  await page.evaluate(() => Object.assign(window, { unmount: kit.mountInspector(new kit.Bus(), { events: {} }) }));
  expect(await page.getByRole("button", { name: "Record" }).isEnabled()).toBe(true);
  await page.getByRole("button", { name: "Close the inspector" }).press("Enter");
  expect([await page.locator(".panel").isVisible(), await page.locator(".opener:focus").count()]).toEqual([false, 1]);
  await page.evaluate(() => unmount());
  expect(await page.locator(".eventfall-inspector").count()).toBe(0);
});

/** Replaces the panel by one on a bus of squads, where knights have armour. The page gets `fight`, as `world` makes it. */
const startFight = (unitsOfEach = 100) =>
  page.evaluate((unitsOfEach) => {
    unmount();
    const fight = kit.world(10, unitsOfEach);
    fight.bus.on(kit.Damage, kit.Knight, (damage) => (damage.points -= 3), { name: "armour", priority: 1 });
    fight.bus.on(kit.Damage, kit.Unit, kit.named("wound"));
    const unmountFight = kit.mountInspector(fight.bus, document.querySelector("main"));
    Object.assign(window, { fight, bus: fight.bus, unmount: unmountFight });
  }, unitsOfEach);

/** What the focused element in the panel is called, or null if the focus is outside the panel. */
const focused = () =>
  page.evaluate(() => {
    const element = document.activeElement?.shadowRoot?.activeElement;
    return element ? (element.ariaLabel ?? element.textContent) : null;
  });

const mountDrawer = () =>
  page.evaluate(() => {
    unmount();
    unmount = kit.mountInspector(bus);
  });

test("a broadcast in every frame is one row, and one step of the hierarchy", async () => {
  await startFight(500);
  await page.evaluate(() => {
    bus.on(kit.Tick, kit.Unit, kit.named("walk"));
    bus.on(kit.Saved, () => fight.tree.broadcast(new kit.Tick(), fight.top), { name: "step" });
    setInterval(() => bus.publish(new kit.Saved()), 16);
  });
  await wait(1000);
  expect((await rows()).find((row) => row.startsWith("Tick"))).toMatch(
    /^Tick Squad\(all\) broadcast to 5,011 nodes ×\d\d$/,
  );
  expect(await lines()).toEqual(expect.arrayContaining(["any Unit", "walk", "⇢ broadcasts Tick at Squad(all)"]));
  await press(/^Tick/);
  expect(await details().locator(".story p").count()).toBe(5);
  expect(await lit()).toEqual(["Tick: ran", "any Unit: ran", "walk: ran"]);
});

test("a delivery of very many steps is followed only in part, and says so", async () => {
  await page.evaluate(() => {
    const { units } = kit.army(10_500, bus);
    bus.on(kit.Tick, units.at(-1), bus.consume);
    bus.publish(new kit.Tick());
  });
  await wait();
  await press(/^Tick at ROOT: too large to follow/);
  const text = await details().textContent();
  expect(text).toContain("too many to follow");
  expect(text).not.toMatch(/Not reached|removed|consumed by/);
});

test("a hit shows which action changed it and which code published it, and is copied as text", async () => {
  await startFight();
  await page.context().grantPermissions(["clipboard-read", "clipboard-write"]);
  await page.evaluate(() => kit.strike(fight.tree, fight.units[1], fight.units[0]));
  await wait();
  expect(await page.locator(".delivery :is(.fields, .changes)").allTextContents()).toEqual([
    "{points: 10, source: Goblin(0)}",
    "armour: points 10 → 7",
  ]);
  await press(/^Damage/);
  expect(await page.locator(".publisher").textContent()).toMatch(/^Published in (\w+\.)?strike at kit\.js:\d+$/);
  await press("Copy");
  await page.getByRole("button", { name: "Copied" }).waitFor();
  expect(await page.evaluate(() => navigator.clipboard.readText())).toMatch(
    /^Damage at Knight\(1\).*Fields: \{points: 10.*armour: points 10 → 7.*Published in \S*strike.* at http:.*kit\.js:\d+:\d+$/s,
  );
});

test("a busy row keeps 50 hits, though each refers to an entity", async () => {
  await startFight();
  await page.evaluate(() => setInterval(() => kit.strike(fight.tree, fight.units[1], fight.units[0]), 10));
  await wait(2000);
  await press(/^Damage/);
  expect(await page.locator(".stepper").textContent()).toBe("‹50/50›");
});

test("one event under a misspelt ID gets a row of its own within a flood, and a logger does not hide it", async () => {
  await page.evaluate(() => {
    let count = 0;
    bus.on(kit.Tick, "enemy", kit.named("step"));
    bus.on(kit.Unit, "enemy", kit.named("hurt"));
    bus.on(kit.Unit, kit.ANY, kit.named("log"));
    setInterval(() => {
      for (let each = 0; each < 100; each++) {
        const id = ++count === 5555 ? "enemey" : "enemy";
        for (const event of [new kit.Tick(), new kit.Unit(0)]) bus.publish(event, id);
      }
    }, 10);
  });
  await wait(1000);
  expect((await rows()).filter((row) => row.includes("enemey"))).toEqual([
    'Unit "enemey" log ran',
    'Tick "enemey" nothing ran',
  ]);
});

test.each([0, 12_000])("a lost event keeps its cause once the listener has gone, beside %i others", async (others) => {
  await page.evaluate((others) => {
    for (let id = 0; id < others; id++) bus.on(kit.Tick, `unit ${id}`, kit.above);
    bus.on(kit.Unit, 1, kit.named("hurt"));
    bus.publish(new kit.Unit(0), "1");
  }, others);
  await wait();
  await page.evaluate(() => bus.clear({ id: 1 }));
  await press(/probably lost/);
  expect(await details().textContent()).toContain("Likely cause: hurt is registered at the number 1");
});

test("a closed drawer does not read a large bus, and an open one draws it again only on request", async () => {
  await mountDrawer();
  await page.evaluate(() => {
    const counter = { reads: 0 };
    const watched = new Proxy({}, { get: () => void counter.reads++ });
    for (let id = 0; id < 21_000; id++) bus.on(kit.Tick, id, kit.above);
    bus.on(kit.Tick, watched, kit.named("odd"));
    Object.assign(window, { counter: Object.assign(counter, { reads: 0 }) });
    bus.publish(new kit.Tick(), {});
  });
  await wait(1000);
  expect(await page.evaluate("counter.reads")).toBe(0);
  await press("Events");
  await wait();
  expect(await lines()).toContain("odd");
  await page.evaluate(() => bus.on(kit.Saved, kit.named("later")));
  await wait(1000);
  expect(await lines()).not.toContain("later");
  // A paused panel draws nothing, so it does not offer to.
  await press("Pause");
  expect(await page.locator(".redraw").isVisible()).toBe(false);
  await press("Resume");
  await press("Redraw");
  await wait();
  expect([await lines(), await page.locator(".redraw").isVisible()]).toEqual([
    expect.arrayContaining(["later"]),
    false,
  ]);
});

test("the rows stay in place while one is pressed, and go on afterwards", async () => {
  await click(50);
  await page.locator(".delivery").hover();
  await click(51);
  await page.mouse.down();
  for (let y = 52; y < 62; y++) await click(y);
  await page.mouse.up();
  expect(await details().textContent()).toContain("y: 50");
  await wait(1000);
  expect(await rows()).toHaveLength(12);
});

test("the filter finds the panel's own words", async () => {
  await click(10);
  await page.evaluate(() => {
    bus.publish(new kit.Click(1, 2), "elsewhere");
    bus.publish(new kit.Saved(), "window");
  });
  await wait();
  for (const words of ["consumed", "probably lost", "nothing ran"]) {
    await page.getByRole("searchbox").fill(words);
    expect(await rows()).toEqual([expect.stringContaining(words)]);
  }
});

test("by keyboard, arrows move between rows, the focus stays in the drawer, and Escape closes it", async () => {
  await mountDrawer();
  await click(10);
  await page.evaluate(() => {
    for (let y = 100; y < 120; y++) bus.publish(new kit.Click(0, y), "canvas");
    Object.assign(window, { reached: [] });
    addEventListener("keydown", ({ key }) => reached.push(key));
  });
  await wait();
  const after = async (...keys: string[]) => {
    for (const key of keys) await page.keyboard.press(key);
    return focused();
  };
  const pressing = (name: string) =>
    page
      .getByRole("button", { name })
      .focus()
      .then(() => after("Enter"));
  await pressing("Events");
  await page.getByRole("searchbox").focus();
  expect(await after("ArrowDown")).toMatch(/y: 119/);
  await after("Enter");
  await pressing("Earlier");
  expect(await after(...Array(20).fill("Enter"))).toBe("Earlier");
  expect(await pressing("Close the explanation")).toMatch(/y: 119/);
  expect(await after("ArrowDown")).toMatch(/^Saved/);
  expect(await after("End", "ArrowDown", "Enter")).toMatch(/consumed by save/);
  expect(await pressing("#2 Saved at ROOT")).toBe("Explanation");
  expect(await after("Escape")).toBe("Events");
  expect([await page.locator(".panel").isVisible(), await page.evaluate(() => reached)]).toEqual([false, []]);
});

test.each([
  [320, 568],
  [390, 844],
  [667, 375],
  [844, 390],
])("the drawer fits a screen of %i by %i, whatever the page's own rules", async (width, height) => {
  await page.setViewportSize({ width, height });
  await page.evaluate(() => {
    const sheet = new CSSStyleSheet();
    sheet.replaceSync("* { position: relative; font-size: 30px } div { display: flex }");
    document.adoptedStyleSheets = [sheet];
  });
  await mountDrawer();
  await click(10);
  await press("Events");
  const box = async (selector: string) => (await page.locator(selector).boundingBox()) as DOMRect;
  const [drawer, close] = [await box(".drawer"), await box("header .icon")];
  expect([drawer.x, drawer.width, Math.round(drawer.y + drawer.height)]).toEqual([0, width, height]);
  expect(close.x + close.width).toBeLessThan(width);
  expect((await box("input")).width).toBeGreaterThan(200);
  expect((await box(".recent .scroll")).height).toBeGreaterThan(120);
  await press(/^Click/);
  expect((await box(".explanation .scroll")).height).toBeGreaterThan(100);
});

test("of two drawers, each button can be pressed at any time, and one is open", async () => {
  await mountDrawer();
  await page.evaluate(() => kit.mountInspector(new kit.Bus()));
  const open = () => page.locator(".drawer").evaluateAll((all) => all.map((drawer) => !drawer.hidden));
  await press(/^Events$/);
  expect(await open()).toEqual([true, false]);
  await press("Events 2");
  expect(await open()).toEqual([false, true]);
  await press(/^Events$/);
  expect(await open()).toEqual([true, false]);
});
