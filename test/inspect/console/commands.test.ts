import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { PassThrough } from "node:stream";
import { Bus } from "eventfall";
import { serveConsole } from "eventfall/node";
import { expect, onTestFinished, test } from "vitest";
import { echo, piped, wired } from "./support.js";

const kick = {
  help: "Removes a player",
  args: { name: "string", side: ["red", "blue"], minutes: "integer?" },
  run: ({ name, side, minutes }) => `${name}|${side}|${minutes}`,
};
const commands = { echo, "players/kick": kick, "players/bans/count": { help: "Counts", run: async () => 2 } };
const run = (file, more = {}) => piped(wired(), file, { commands: { ...commands, ...more } });
const usage = "usage: players/kick <name> <side:red|blue> [minutes:integer]";

test("a command is found by its path, by words, and from its folder", async () => {
  const file = `players/kick a red\nplayers kick "b c" blue 3\ncd players\nkick o'neil red\nbans/count\necho x  y\nls
    cd bans\n../kick 'd\\e' red\n/players/bans/count`;
  expect(await run(file)).toEqual([
    ...["a|red|undefined", "b c|blue|3", "o'neil|red|undefined", "2", "<x  y>"],
    ...["bans/", "kick", "d\\e|red|undefined", "2"],
  ]);
});

test("help lists every command with its arguments, or those of a folder", async () => {
  const names = (await run("help")).map((line) => line.split(" ")[0]).join(" ");
  expect(names).toBe("ls cd tree trace explain record publish help exit echo players/kick players/bans/count");
  expect(await run("help players kick\nhelp players/bans")).toEqual([
    `${usage.slice("usage: ".length)}  Removes a player`,
    "players/bans/count  Counts",
  ]);
});

test.each([
  ["number", "-1.5e2", -150],
  ["integer", "12", 12],
  ["boolean", "off", false],
  ["string", '""', ""],
  ["text", '"a\\tb"', "a\tb"],
  ["text", `it's "open`, `it's "open`],
  ["id", "7", 7],
  ["id", '"7"', "7"],
  ["json", '{"a": [1, "} "]}', { a: [1, "} "] }],
  ["json", "null", null],
])("an argument of type %s reads %s", async (type, typed, value) => {
  const got: unknown[] = [];
  await run(`take ${typed}`, { take: { help: "", args: { value: type }, run: (args) => void got.push(args) } });
  expect(got).toEqual([{ value }]);
});

test.each(["", "a", "a green", "a red 1.5", "a red 0x10", 'a red ""', "a red 1 2", '"a red', '"\\q" red'])(
  "the arguments %j get the usage line, and nothing runs",
  async (typed) => {
    expect(await run(`players/kick ${typed}\necho on`)).toEqual([expect.stringMatching(/^error: /), usage, "<on>"]);
  },
);

test.each(["nope", "__proto__", "constructor", "toString", "players/constructor", "process.exit(1)", "1+1"])(
  "%s is an unknown command",
  async (name) => {
    expect(await run(name)).toEqual([`error: Unknown command "${name}".`, expect.stringMatching(/^usage: .*help/)]);
  },
);

test("whatever a command throws or rejects with is told to the client, and the next one runs", async () => {
  const { proxy, revoke } = Proxy.revocable({}, {});
  revoke();
  const thrown = [new RangeError("far"), "text", undefined, proxy];
  const fail = () => {
    throw thrown.shift();
  };
  const more = { now: { help: "", run: fail }, later: { help: "", run: async () => fail() } };
  expect(await run("now\nlater\nlater\nnow\necho on", more)).toEqual([
    ...["error: RangeError: far", "error: text", "error: undefined", "error: (unreadable)", "<on>"],
  ]);
});

test("a result is shown as its lines, and a long one is cut", async () => {
  const results = ["a\r\nb\n", { at: new Map([[1, 2]]) }, 0, undefined, "x".repeat(2 ** 20)];
  const lines = await run("next\n".repeat(5), { next: { help: "", run: () => results.shift() } });
  expect(lines).toEqual(["a", "b", "{ at: Map(1) { 1 => 2 } }", "0", `${"x".repeat(2 ** 18)}…`]);
});

test.each([
  [{ commands: { ls: echo } }, "the console's own"],
  [{ commands: { "a b": echo } }, "a word"],
  [{ commands: { a: echo, "a/b": echo } }, "that of a folder"],
  [{ commands: { a: { b: echo } } }, 'for a folder, write "a/name"'],
  [{ commands: { a: { run() {} } } }, "help must be"],
  [{ commands: { a: { ...echo, args: { x: "constructor" } } } }, "args.x must be one of string"],
  [{ commands: { a: { ...echo, args: { x: "id?", y: "id" } } } }, "args.y must be optional"],
  [{ commands: { a: { ...echo, args: { x: "text", y: "id" } } } }, "args.x must be the last"],
  [{ commands: [echo] }, "commands must be"],
  [{ path: "both.sock" }, "either a path"],
  [{ input: undefined, output: undefined }, "either a path"],
  [{ output: undefined }, "output must be"],
])("the options %j are refused", async (options: any, words) => {
  const refused = serveConsole(new Bus(), { input: new PassThrough(), output: new PassThrough(), ...options });
  await expect(refused).rejects.toMatchObject({ code: "ERR_MISTAKE", message: expect.stringContaining(words) });
});

test("TypeScript infers the arguments of run from args", () => {
  mkdirSync(".scratch", { recursive: true });
  const folder = mkdtempSync(".scratch/console-");
  onTestFinished(() => rmSync(folder, { recursive: true }));
  writeFileSync(join(folder, "tsconfig.json"), JSON.stringify({ extends: "../../tsconfig.json", include: ["."] }));
  writeFileSync(
    join(folder, "user.ts"),
    `import { Bus } from "eventfall";
    import { type ConsoleCommand, serveConsole } from "eventfall/node";
    const apart: ConsoleCommand<{ n: "integer" }> = { help: "", args: { n: "integer" }, run: ({ n }) => n.toFixed() };
    await serveConsole(new Bus<"a">(), { path: "a", commands: {
      apart,
      bare: { help: "", run: (_, { signal }) => signal.aborted },
      "a/b": { help: "", args: { name: "string", side: ["red", "blue"], time: "number?" }, run(args) {
        args satisfies { name: string; side: "red" | "blue"; time: number | undefined };
        // @ts-expect-error: it may be left out.
        args.time.toFixed();
        // @ts-expect-error: there is no such argument.
        args.nmae;
      } },
    } });
    // @ts-expect-error: there is no such type.
    await serveConsole(new Bus(), { path: "a", commands: { a: { help: "", args: { n: "float" }, run() {} } } });
    // @ts-expect-error: it is one or the other.
    await serveConsole(new Bus(), { path: "a", input: process.stdin, output: process.stdout });`,
  );
  const { stdout, status } = spawnSync(process.execPath, ["node_modules/typescript/bin/tsc", "-p", folder]);
  expect({ stdout: String(stdout), status }).toEqual({ stdout: "", status: 0 });
});
