import { execFileSync } from "node:child_process";
import { Bus } from "eventfall";
import { expect, test } from "vitest";
import { Click, piped, Saved } from "./support.js";

test("on a bus that fills half of the heap, every command answers or refuses", () => {
  const script = `
    import { Readable } from "node:stream";
    import { Bus } from "eventfall";
    import { serveConsole } from "eventfall/node";
    class Unit { constructor(name) { this.name = name; } }
    const types = [class Hit {}, class Tick {}, class Heal {}, class Move {}, class Die {}];
    const bus = new Bus();
    function act() {}
    for (let n = 0; n < 60_000; n++) {
      const unit = new Unit("u" + n);
      for (const type of types) bus.on(type, unit, act);
    }
    const lines = ["ls", "ls /Hit/Unit(u7)", "tree /Hit/Unit(u7)", "tree", "tree /Hit", "publish Hit Unit(u7)", "explain", "ls /Hit"];
    const input = Readable.from([lines.join("\\n")]);
    await (await serveConsole(bus, { input, output: process.stdout, events: { Hit: types[0] } })).done;`;
  const options = ["--max-old-space-size=160", "--input-type=module", "-e", script];
  const lines = execFileSync(process.execPath, options, { encoding: "utf8" }).trim().split("\n");
  const refusal = [expect.stringMatching(/more than 50,000 EventActions\. Give a narrower path/), "usage: tree [path]"];
  expect(lines.slice(0, 14)).toEqual([
    ...["Die/", "Heal/", "Hit/", "Move/", "Tick/", "act", "Hit", "└─ Unit(u7)", "   └─ act"],
    ...refusal,
    ...refusal,
    "Hit at Unit(u7) (delivery 1) was not consumed.",
  ]);
  expect(lines).toContainEqual(expect.stringContaining("act at Unit(u0), and 59,998 more like it"));
  expect(lines.slice(-2)).toEqual(["Unit(u999)/", "…and 59,000 more lines."]);
});

test("a hub that is too large to draw can still be listed from above, and passed through", async () => {
  const bus = new Bus();
  function move() {}
  bus.register({ type: Click, id: "world", action: bus.republish, actionArgs: ["army"] });
  bus.register({ type: Click, id: "army", action: bus.republish, actionArgs: ["hub"] });
  for (let id = 0; id < 26_000; id++) {
    bus.register({ type: Click, id: "hub", action: bus.branch, actionArgs: [id] });
    bus.on(Click, id, move);
  }
  bus.on(Saved, function toast() {});
  expect(await piped(bus, "ls Click/world\nls Click/hub\nls Click/world/army/hub/7\ntree Saved")).toEqual([
    ...["army/", '→ "army"'],
    ...[expect.stringContaining("Give a narrower path"), "usage: ls [path]"],
    ...["move", "Saved", "└─ ROOT", "   └─ toast"],
  ]);
});
