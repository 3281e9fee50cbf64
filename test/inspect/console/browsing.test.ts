import { ANY, Bus, ROOT } from "eventfall";
import { flowGraph } from "eventfall/inspect";
import { expect, test } from "vitest";
import { Click, onStreams, piped, Saved, Unit, wired } from "./support.js";

test("ls lists the classes, the IDs of one, and the routes and actions at an ID", async () => {
  expect(await piped(wired(), "ls\ncd Click\nls\nls window\ncd window/toolbar\nls\ncd ../..\nls /Saved")).toEqual([
    ...["Click/", "Saved/"],
    ...["window/", "toolbar/", "canvas/"],
    ...["toolbar/", "canvas/", 'if above(40) → "toolbar"', '→ "canvas"'],
    ...["save", "ROOT/"],
  ]);
});

test("tree is the graph from the folder on", async () => {
  const bus = wired();
  expect((await piped(bus, "tree")).join("\n")).toBe(flowGraph(bus).toText());
  expect(await piped(bus, "cd Click/canvas\ntree\ntree Saved")).toEqual([
    ...["Click", '└─ "canvas"', "   └─ paint"],
    ...["Saved", "└─ ROOT", "   └─ toast"],
  ]);
});

test("a wrong cd stays where it was", async () => {
  expect(await piped(wired(), "cd Click/canvas\ncd ../nowhere\nls")).toEqual([
    'error: There is no folder "nowhere" in /Click.',
    "usage: cd [path]",
    "paint",
  ]);
});

test("every ID is reached by cd, publish and trace as ls spells it", async () => {
  const ids = [
    ...[7, "7", 7n, "7n", -1.5, NaN, "NaN", ROOT, "ROOT", "ANY", "", ".", "..", "a/b", "a b", 'it\'s "so"', "{", "#1"],
    ...[
      "\x1b[2J\u202e\n",
      "é😀",
      "a\u200bb",
      "a\u3164",
      "a\u{e0041}",
      "a\ufffd",
      new Unit("\ufffd"),
      "Unit",
      "Unit(orc)",
      "__proto__",
      Symbol("s"),
      Symbol("s"),
      Symbol.for("s"),
    ],
    ...[new Unit("orc"), new Unit("orc"), new Unit("a/b c"), new Unit("a_b_c"), new Unit('"\x07'), new Unit(), {}, []],
    Object.create(null),
  ];
  const bus = new Bus();
  const reached: unknown[] = [];
  for (const [index, id] of ids.entries()) bus.on(Click, id, () => reached.push(index), { name: `action${index}` });
  const client = await onStreams(bus);
  client.send("ls Click\n");
  await client.sees("Object#");
  const names = client.lines().map((line) => line.slice(0, -1));
  client.raw = "";
  for (const name of names) client.send(`cd /Click/${name}\nls\ntrace\npublish Click\ncd /\npublish Click ${name}\n`);
  client.input.end();
  await client.done;
  expect(reached).toEqual(ids.flatMap((_, index) => [index, index]));
  const shown = client.lines().flatMap((line) => /action(\d+)$/.exec(line)?.[1] ?? []);
  expect(shown.map(Number)).toEqual(ids.flatMap((_, index) => [index, index, index]));
});

test("the number of an entity never comes to mean another", async () => {
  const bus = new Bus();
  const orcs = [new Unit("orc"), new Unit("orc"), new Unit("orc")];
  const hit: unknown[] = [];
  for (const orc of orcs) bus.on(Click, orc, () => hit.push(orcs.indexOf(orc)));
  const client = await onStreams(bus);
  client.send("publish Click Unit(orc)\n");
  await client.sees("Choose one, such as Unit(orc)#1, Unit(orc)#2, Unit(orc)#3.");
  bus.clear({ id: orcs[0] });
  client.send("publish Click Unit(orc)#2\npublish Click Unit(orc)#1\n");
  await client.sees('The bus has no ID "Unit(orc)#1"');
  expect(hit).toEqual([1]);
});

test("an object is also reached by its name in ids, and by what tree shows of it", async () => {
  const bus = new Bus();
  const boss = new Unit("big orc");
  bus.on(Click, boss, function roar() {});
  bus.on(Click, ANY, function count() {});
  const file = 'ls Click/boss\nls Click/"Unit(big orc)"\nls Click/ANY';
  expect(await piped(bus, file, { ids: { boss } })).toEqual(["roar", "roar", "count"]);
});

test("classes of one name are told apart, and a subclass of the catalog shows what serves it", async () => {
  const bus = new Bus();
  class Tap extends Click {}
  bus.on(Click, "a", function first() {});
  bus.on(class Click {}, "a", function second() {});
  expect(await piped(bus, "ls\nls Click#1/a\nls Click#2/a\nls Tap/a", { events: { Tap } })).toEqual([
    ...["Click#1/", "Click#2/", "Tap/"],
    ...["first", "second", "first"],
  ]);
});

test("a listing is cut at 1,000 lines, and says how many are left", async () => {
  const bus = new Bus();
  for (let id = 0; id < 2500; id++) bus.on(Saved, id, function move() {});
  const lines = await piped(bus, "ls Saved\nls Saved/2499");
  expect(lines.slice(999)).toEqual(["999/", "…and 1,500 more lines.", "move"]);
});

test("control characters are shown, wherever they come from", async () => {
  const evil = "\x1b[2J\x9b\x7f\u202e\r\x00";
  const type = Object.defineProperty(class {}, "name", { value: `C${evil}` });
  const fail = () => {
    throw new Error(evil);
  };
  const bus = new Bus();
  bus.on(type, evil, fail, { name: evil });
  bus.on(Click, new Unit(evil), fail);
  bus.on(Click, fail);
  const commands = {
    text: { help: evil, run: () => evil },
    list: { help: "", run: () => [`${evil}\nforged`] },
    object: { help: "", run: () => ({ [evil]: Symbol(evil) }) },
    fail: { help: "", run: fail },
  };
  const json = JSON.stringify({ [evil]: evil });
  const client = await onStreams(bus, { commands });
  client.input.end(
    `ls\nls Click\ntree\nhelp\ntrace\npublish Click ${json}\nexplain\ntext\nlist\nobject\nfail\n\x1b[1m\n`,
  );
  await client.done;
  expect(client.raw).not.toMatch(/[^\P{Cc}\n]|\u202e/u);
  const escaped = "\\u001b[2J\\u009b\\u007f\\u202e\\u000d\\u0000";
  expect(client.lines()).toEqual(expect.arrayContaining([escaped, `${escaped}\\u000aforged`, `error: ${escaped}`]));
});
