// Runs the recipes against the real libraries. React's is run in test/react.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join, resolve } from "node:path";
import type { Plugin } from "esbuild";
import type { Page } from "playwright-core";
import { createServer } from "vite";
import { beforeAll, describe, expect, onTestFinished, test } from "vitest";
import type { Project } from "../support/installed.js";
import { bundle, projectOfRecipes, recipes, usePages } from "./pages.js";

const open = usePages();
let project: Project;
beforeAll(() => {
  project = projectOfRecipes();
});

const shared = `
  import { bus, score } from "./bus.js";
  import { Score } from "./events.js";
  Object.assign(window, { bus, publish: (points) => bus.publish(new Score({ points })) });`;
const TEXT = "document.querySelector('main').textContent";

/** Registers under an entity, and publishes under its proxy. */
const losing = (proxy: string) => `
  import { Bus } from "eventfall";
  import { trace } from "eventfall/inspect";
  const [bus, orc] = [new Bus(), { name: "orc", hp: 3 }];
  const tracer = trace(bus, { log: console });
  const proxy = ${proxy};
  proxy.hp--;
  bus.on(Date, orc, function hurt() {});
  bus.publish(new Date(), proxy);
  console.log(tracer.explain(1));`;

async function drag(page: Page, [x, y]: number[], [toX, toY]: number[]) {
  await page.mouse.move(x, y);
  await page.mouse.down();
  await page.mouse.move(toX, toY, { steps: 3 });
  await page.mouse.up();
}

test("every block of the page is a file, and the TypeScript ones compile with erasableSyntaxOnly", () => {
  expect(readFileSync("docs/reference/recipes.md", "utf8").match(/^```\w/gm)).toHaveLength(Object.keys(recipes).length);
  const files = [
    ...Object.keys(recipes).filter((name) => /\.tsx?$/.test(name)),
    resolve("node_modules/vite/client.d.ts"),
  ];
  const options = "--noEmit --strict --skipLibCheck --target es2022 --module preserve --jsx react-jsx".split(" ");
  expect(project.run(resolve("node_modules/.bin/tsc"), ...options, "--erasableSyntaxOnly", ...files)).toBe("");
});

describe("Vue", () => {
  test("a component shows the last score, hears new ones, and leaves nothing behind", async () => {
    const app = `${shared}
      import { createApp, h, ref } from "vue";
      import { useAction, useLatest } from "./vue.js";
      publish(3);
      window.app = createApp({
        setup() {
          const [last, changes] = [(window.last = useLatest(score)), ref(0)];
          useAction(Score, () => changes.value++);
          return () => h("output", last.value.points + " after " + changes.value);
        },
      });
      window.app.mount("main");`;
    const { page, shows } = await open(await bundle(project, app));
    await shows(TEXT, "3 after 0");
    await page.evaluate("publish(5)");
    await shows(TEXT, "5 after 1");
    await shows("app.unmount(); publish(7); [bus.count(), last.value.points]", [1, 5]);
  });

  test("the log and explain name a proxy that is taken for its entity", async () => {
    const { logged } = await open(await bundle(project, `import { reactive } from "vue"; ${losing("reactive(orc)")}`));
    expect(logged).toEqual(Array(2).fill(expect.stringMatching(/Likely cause: hurt .* Vue's proxy .* toRaw/)));
  });
});

describe("Svelte", () => {
  const svelte: Plugin = {
    name: "svelte",
    setup(build) {
      const { compile } = createRequire(join(project.folder, "main.js"))("svelte/compiler");
      build.onLoad({ filter: /\.svelte$/ }, ({ path }) => ({
        contents: compile(readFileSync(path, "utf8"), {}).js.code,
      }));
    },
  };
  const mounting = (name: string) => `
    import { mount, unmount } from "svelte";
    import Component from "./${name}.svelte";
    const component = mount(Component, { target: document.querySelector("main") });
    window.leave = () => unmount(component);`;

  test("a component shows the last score, hears new ones, and leaves nothing behind", async () => {
    const { page, shows } = await open(await bundle(project, `${shared} publish(3); ${mounting("Points")}`, [svelte]));
    await shows(TEXT, "3 after 0 changes");
    await page.evaluate("publish(5)");
    await shows(TEXT, "5 after 1 changes");
    await shows("leave(); bus.count()", 1);
  });

  test("the log and explain name a proxy that is taken for its entity", async () => {
    project.write("Lost.svelte", `<script>${losing("$state(orc)")}</script>`);
    const { logged } = await open(await bundle(project, mounting("Lost"), [svelte]));
    expect(logged).toEqual(Array(2).fill(expect.stringMatching(/Likely cause: hurt .* Svelte's \$state/)));
  });
});

test("Phaser: a scene's EventActions end at a restart, a stop and a removal", async () => {
  const app = `${shared}
    import Phaser from "phaser";
    import { Level } from "./phaser.js";
    window.level = new Level("level");
    window.game = new Phaser.Game({ type: Phaser.CANVAS, width: 100, height: 100, audio: { noAudio: true }, scene: level });`;
  const { page, shows } = await open(await bundle(project, app));
  await shows("bus.count()", 2);
  await shows("publish(5); level.children.first.text", "5");
  await page.evaluate("void level.scene.restart()");
  await shows("[level.children.first?.text, bus.count()]", ["0", 2]);
  for (const [step, count] of [
    ["stop", 1],
    ["start", 2],
    ["remove", 1],
  ]) {
    await page.evaluate(`void game.scene.${step}("level")`);
    await shows("bus.count()", count);
  }
});

describe("three.js", () => {
  test("a drag of the box leaves the camera still, and a drag beside it orbits", async () => {
    const app = 'import * as scene from "./three.js"; Object.assign(window, scene);';
    const { page, shows } = await open(await bundle(project, app));
    const camera = () => page.evaluate("camera.position.toArray()");
    await shows("camera.matrixWorld.elements[14]", 5);
    const start = await camera();
    await drag(page, [320, 240], [420, 240]);
    const moved = [
      expect.closeTo((100 / 240) * 5 * Math.tan((25 * Math.PI) / 180)),
      expect.closeTo(0),
      expect.closeTo(0),
    ];
    await shows("box.position.toArray()", moved);
    expect(await camera()).toEqual(start);
    await drag(page, [50, 50], [150, 50]);
    expect(await camera()).not.toEqual(start);
    await shows("box.position.toArray()", moved);
  });

  test("fromEmitter takes an Object3D, in its types too", () => {
    project.write(
      "added.ts",
      `import { Bus, Data, fromEmitter } from "eventfall";
      import { Object3D } from "three";
      class Added extends Data<{ name: string }> {}
      const [bus, group] = [new Bus(), new Object3D()];
      bus.on(Added, ({ name }) => console.log(name));
      const end = fromEmitter(bus, group, { childadded: ({ child }) => new Added({ name: child.name }) });
      group.add(Object.assign(new Object3D(), { name: "first" }));
      end();
      group.add(Object.assign(new Object3D(), { name: "second" }));`,
    );
    const options = "--strict --skipLibCheck --target es2022 --module nodenext".split(" ");
    expect(project.run(resolve("node_modules/.bin/tsc"), ...options, "added.ts")).toBe("");
    expect(project.run(process.execPath, "added.js")).toBe("first\n");
  });
});

test("PixiJS: the token follows a drag on a dense screen, and is forgotten when destroyed", async () => {
  const app =
    'import { app, bus, token } from "./pixi.js"; app.stop(); app.render(); Object.assign(window, { token, bus });';
  const { page } = await open(await bundle(project, app), { deviceScaleFactor: 2 });
  await drag(page, [100, 100], [250, 130]);
  expect(await page.evaluate("[token.x, token.y]")).toEqual([expect.closeTo(150), expect.closeTo(30)]);
  expect(await page.evaluate("token.destroy(); bus.count()")).toBe(0);
});

describe("Vite's hot reload", () => {
  /** Serves `files` as an app whose entry is hot.ts. */
  async function serve(files: Record<string, string>) {
    const app = projectOfRecipes();
    const probe = `
      Object.assign(window, { bus, publish: (points) => bus.publish(new Score({ points })), runs: (window.runs ?? 0) + 1 });`;
    const sources = { ...recipes, ...files };
    sources["hot.ts"] += probe;
    for (const [name, text] of Object.entries(sources)) app.write(name, text);
    app.write(
      "index.html",
      '<!doctype html><link rel="icon" href="data:,"><script type="module" src="/hot.ts"></script>',
    );
    const server = await createServer({ root: app.folder, logLevel: "error", server: { host: "127.0.0.1", port: 0 } });
    await server.listen();
    onTestFinished(() => server.close());
    const opened = await open();
    await opened.page.goto(server.resolvedUrls?.local[0] as string);
    await opened.shows("window.runs", 1);
    await expect.poll(() => opened.logged, { timeout: 20_000 }).toContain("[vite] connected.");
    return { ...opened, edit: (name: string) => app.write(name, `${sources[name]}\n// edited`) };
  }

  test("an edited listener is swapped in place, and an edited event class reloads the page", async () => {
    const { page, shows, edit } = await serve({});
    edit("hot.ts");
    await shows("[runs, bus.count()]", [2, 2]);
    const reload = page.waitForEvent("load");
    edit("events.ts");
    await reload;
    await shows("[window.runs, window.bus?.count()]", [1, 2]);
  });

  test("without the recipe an older listener goes deaf, and the log and explain say why", async () => {
    const without = (name: string, word: string) => recipes[name].replace(new RegExp(`^.*${word}.*$`, "m"), "");
    const { page, shows, logged, edit } = await serve({
      "events.ts": without("events.ts", "reload"),
      "hot.ts": without("hot.ts", "dispose"),
      "bus.ts": `
        import { Bus } from "eventfall";
        import { trace } from "eventfall/inspect";
        export const bus = new Bus();
        window.tracer = trace(bus, { log: console });`,
    });
    edit("events.ts");
    await shows("[runs, bus.count()]", [2, 2]);
    const cause = /Likely cause: .* another class that is also named Score\. If its module was reloaded/;
    expect(await page.evaluate("publish(1); tracer.explain(1)")).toMatch(cause);
    expect(logged.filter((line) => line === "Score: 1" || cause.test(line))).toHaveLength(2);
  });
});
