// The other tests of routing compile eagerly. Here the bus gets hot by itself, as a user's does.
import { build } from "esbuild";
import { describe, expect, test } from "vitest";
import * as source from "./fixtures/scene.js";

const { outputFiles } = await build({
  entryPoints: [`${import.meta.dirname}/fixtures/scene.ts`],
  bundle: true,
  minify: true,
  globalName: "bundle",
  write: false,
});
const minified: typeof source = new Function(`${outputFiles[0].text}; return bundle;`)();

const HOT = 12_000;
const WHOLE_WAY = "input hud ↓panel ↓button button panel game";

test("the bundle has other names for its classes", () => {
  expect(minified.Tap.name).not.toContain("Tap");
});

describe.each([
  ["a hot compiled bus", source, true],
  ["a hot compiled bus in a minified bundle", minified, true],
  ["a plain bus in a minified bundle", minified, false],
])("on %s", (_, { scene }, compiled) => {
  function heated() {
    const all = scene(compiled);
    expect(new Set(Array.from({ length: HOT }, () => all.play()))).toEqual(new Set([WHOLE_WAY]));
    expect(all.calledByGeneratedCode()).toBe(compiled ? WHOLE_WAY : "");
    return all;
  }

  test("stopPropagation ends the tree's walk, and consume the layers' too", () => {
    const { play } = heated();
    expect(play("stop above panel")).toBe("input hud ↓panel game");
    expect(play("consume at panel")).toBe("input hud ↓panel ↓button button");
    expect(play()).toBe(WHOLE_WAY);
  });

  test("a node that is forgotten in a dispatch is not reached again", () => {
    const { play } = heated();
    expect(play("forget at panel")).toBe("input hud ↓panel ↓button button game");
    expect(play()).toBe("input hud ↓button button game");
  });

  test("a modal layer hides those below it until it is removed", () => {
    const { layers, play } = heated();
    const remove = layers.push("game", { modal: true });
    expect(play()).toBe("input game");
    remove();
    expect(play()).toBe(WHOLE_WAY);
  });

  test("what is posted during a flush waits for the next", () => {
    const { play } = heated();
    expect([play("again"), play()]).toEqual([WHOLE_WAY, `echo ${WHOLE_WAY}`]);
  });
});
