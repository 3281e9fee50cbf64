import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { PassThrough, Writable } from "node:stream";
import { setImmediate as nextTurn, setTimeout as sleep } from "node:timers/promises";
import { describe, expect, test, vi } from "vitest";
import { echo, isWatched, onSocket, piped, Saved, scratch, served, until, ways, wired } from "./support.js";

const slow = { help: "", args: { ms: "number" }, run: ({ ms }) => sleep(ms, `slept ${ms}`) };
const commands = { echo, slow, "players/kick": { help: "", args: { side: ["red", "blue"] }, run: ({ side }) => side } };
const file = "echo é😀\n\n  # a comment\n \t\necho last\n";
const utf16 = Buffer.from(`\ufeff${file.replaceAll("\n", "\r\n")}`, "utf16le");

describe.each(ways)("a file piped over %s", (_, open) => {
  const run = (text, more = {}) => piped(wired(), text, { commands: { ...commands, ...more } }, open);

  test.each([
    ["as it is", file],
    ["with a BOM", `\ufeff${file}`],
    ["with CRLF", file.replaceAll("\n", "\r\n")],
    ["with CR", file.replaceAll("\n", "\r")],
    ["with no last newline", file.trimEnd()],
    ["in UTF-16", utf16],
    ["in big-endian UTF-16", Buffer.from(utf16).swap16()],
  ])("gives only its answers %s", async (_, text) => {
    expect(await run(text)).toEqual(["<é😀>", "<last>"]);
  });

  test("may come a byte at a time", async () => {
    const client = await open(wired(), { commands });
    for (const byte of utf16) await nextTurn(client.send(Buffer.of(byte)));
    client.input.end();
    await client.done;
    expect(client.lines()).toEqual(["<é😀>", "<last>"]);
  });

  test("has its async commands run in order, to the last", async () => {
    expect(await run("slow 30\nslow 1\necho a\nslow 10")).toEqual(["slept 30", "slept 1", "<a>", "slept 10"]);
  });

  test("ends at exit", async () => {
    expect(await run("echo a\nexit\necho b\n")).toEqual(["<a>"]);
  });

  test("has a line that is too long or in a code page refused, and the others run", async () => {
    const longest = `echo ${"x".repeat(2 ** 16 - 5)}`;
    const text = Buffer.from(`${longest}\n${longest}x\n${longest.repeat(40)}\necho é\necho on\n${longest}x`, "latin1");
    const lines = (await run(text)).filter((line) => !line.startsWith("usage")).map((line) => line.slice(0, 26));
    const tooLong = "error: A line is longer th";
    expect(lines).toEqual([`<${"x".repeat(25)}`, tooLong, tooLong, "error: A line is not UTF-8", "<on>", tooLong]);
  });

  test("loses no line, however many wait", async () => {
    const numbers = Array.from({ length: 3000 }, (_, n) => `${n}`.padEnd(1000, "."));
    expect(await run(numbers.map((n) => `echo ${n}\n`).join(""))).toEqual(numbers.map((n) => `<${n}>`));
  });
});

describe.each(ways)("a raw terminal over %s", (_, open) => {
  async function terminal(bus = wired(), more = {}) {
    const client = await open(bus, { commands: { ...commands, ...more } });
    client.send("\x05");
    await client.sees("/> ");
    const answers = () =>
      client
        .lines()
        .map((line) => line.replace(/.*\r(?=.)/s, ""))
        .filter((line) => !line.includes("> "));
    return Object.assign(client, { answers });
  }

  test("edits the line", async () => {
    const client = await terminal();
    client.send("cho axd\x1b[D\x7fbc😀\x01e\rwrong\x15echo one two\x17three\r\n");
    await client.sees("<one three>\r\n");
    expect(client.answers()).toEqual(["<abc😀d>", "<one three>"]);
  });

  test("has a history", async () => {
    const client = await terminal();
    client.send("echo a\recho b\r\x1b[A\x1b[A!\r\x04");
    await client.done;
    expect(client.answers()).toEqual(["<a>", "<b>", "<a!>"]);
  });

  test("completes commands, paths, classes, IDs and choices", async () => {
    const client = await terminal();
    client.send("pl\t\tb\t\rplayers k\tr\t\rcd C\tw\tt\t\rpub\tSa\tcan\t\r\x04");
    await client.done;
    expect(client.answers()).toEqual(["blue", "red", 'Saved at "canvas" (delivery 1) matched no EventAction.']);
    expect(client.raw).toContain("/Click/window/toolbar> ");
  });

  test("lists the choices at a second Tab", async () => {
    const client = await terminal();
    client.send("tr\t\t");
    await client.sees("trace\r\ntree");
  });

  test("keeps the typed line under a trace, which Ctrl+C stops", async () => {
    const bus = wired();
    const client = await terminal(bus);
    client.send("trace\recho ha");
    await client.sees("echo ha");
    bus.publish(new Saved());
    await client.sees("#1 Saved at ROOT: toast\r\n/> echo ha");
    client.send("lf\r");
    await client.sees("<half>");
    client.send("\x03");
    await client.sees("The trace is stopped.");
    expect(isWatched(bus)).toBe(false);
  });

  test("gets away from a command that never ends by Ctrl+C, which drops what was typed ahead", async () => {
    let signal;
    const hang = { help: "", run: (_, context) => new Promise(() => ({ signal } = context)) };
    const client = await terminal(wired(), { hang });
    client.send("hang\recho ahead\r");
    await until(() => expect(signal).toBeDefined());
    client.send("\x03echo on\r");
    await client.sees("<on>");
    expect([signal.aborted, client.raw.includes("ahead")]).toEqual([true, false]);
  });

  test("sends the process no signal by Ctrl+Z or Ctrl+C, and leaves at a second Ctrl+C", async () => {
    using kill = vi.spyOn(process, "kill").mockReturnValue(true);
    const client = await terminal();
    client.send("\x1aecho half\x03\x03\x03");
    await client.done;
    expect([client.answers(), kill.mock.calls]).toEqual([["Press Ctrl+C again to leave."], []]);
  });

  test("has no control character echoed, and no line run that is too long or was never entered", async () => {
    const client = await terminal();
    client.input.end(`echo \x9b\u202e\recho ${"x".repeat(2 ** 16)}\recho half`);
    await client.done;
    expect(client.raw).not.toMatch(/[\x9b\u202e]|<x|<half/);
    expect(client.answers().slice(0, 2)).toEqual(["<\\u009b\\u202e>", expect.stringContaining("longer than 65,536")]);
  });
});

test("a person who sends whole lines gets a greeting and prompts, and no echo", async () => {
  const client = await onSocket(wired());
  await client.sees("/> ");
  client.send("cd Saved\nls\nexit\n");
  await client.done;
  expect(client.raw).toBe("eventfall console. Type help for the commands.\r\n/> /Saved> ROOT/\n/Saved> ");
});

test("the lines of a client that does not wait for its answers still run", async () => {
  const run = vi.fn(() => sleep(5, "done"));
  const client = await onSocket(wired(), { commands: { work: { help: "", run } } });
  client.input.write("work\nwork\nwork\n", () => client.input.destroy());
  await until(() => expect(run).toHaveBeenCalledTimes(3));
});

test("a terminal is raw while the console has it, and its streams are left open and bare", async () => {
  const setRawMode = vi.fn();
  const input = Object.assign(new PassThrough(), { isTTY: true, setRawMode });
  const output = Object.assign(new PassThrough(), { isTTY: true }).resume();
  const listeners = () =>
    [input, output].map((stream) => ["data", "end", "error", "close"].map((name) => stream.listenerCount(name)));
  const before = listeners();
  const controller = new AbortController();
  const { done } = await served(wired(), { input, output, signal: controller.signal });
  controller.abort();
  await done;
  expect([setRawMode.mock.calls, input.readable, output.writable]).toEqual([[[true], [false]], true, true]);
  await until(() => expect(listeners()).toEqual(before));
});

test("reading pauses while a command runs and a mebibyte waits", async () => {
  const input = new PassThrough();
  await served(wired(), {
    input,
    output: new PassThrough(),
    commands: { hang: { help: "", run: () => new Promise(() => {}) } },
  });
  let sent = 0;
  for (; sent < 1000 && input.write("hang\n".repeat(2000)); sent++) await nextTurn();
  expect(sent).toBeLessThan(150);
});

test("streams that fail end the session, and a line that was cut short does not run", async () => {
  const run = vi.fn(() => "answer");
  const input = new PassThrough();
  const output = new Writable({ write: (_chunk, _encoding, done) => done(new Error("EPIPE")) });
  const { done } = await served(wired(), { input, output, commands: { work: { help: "", run } } });
  input.write("work\nwork");
  await until(() => expect(output.destroyed).toBe(true));
  input.destroy(new Error("ECONNRESET"));
  await done;
  expect(run).toHaveBeenCalledTimes(1);
});

function runProgram(program: string, options = {}) {
  const start = `import { Bus } from "eventfall"; import { serveConsole } from "eventfall/node";
    class Ping {} const bus = new Bus(); const { stdin: input, stdout: output } = process;`;
  const args = ["--input-type=module", "-e", start + program];
  const { stdout, stderr, status } = spawnSync(process.execPath, args, {
    encoding: "utf8",
    timeout: 20_000,
    ...options,
  });
  return { stdout, stderr, status };
}

test("the end of standard input ends neither the process nor standard output", () => {
  const program = `await (await serveConsole(bus, { input, output })).done; setTimeout(() => console.log("alive"), 20);`;
  expect(runProgram(program, { stdio: ["ignore", "pipe", "pipe"] })).toEqual({
    stdout: "alive\n",
    stderr: "",
    status: 0,
  });
  expect(runProgram(program, { input: "tree" }).stdout).toBe("No EventAction is registered.\nalive\n");
});

test("process.exit saves the recording and removes the socket", () => {
  const [path, recording] = ["a.sock", "a.jsonl"].map((name) => join(scratch(), name));
  const program = `await serveConsole(bus, { path: ${JSON.stringify(path)} });
    await serveConsole(bus, { input, output, events: { Ping }, commands: { quit: { help: "", run: () => process.exit(3) } } });`;
  expect(runProgram(program, { input: `record ${recording}\npublish Ping\nquit\n` }).status).toBe(3);
  expect([existsSync(path), readFileSync(recording, "utf8")]).toEqual([
    false,
    expect.stringMatching(/Ping.*\n.*"end"/),
  ]);
});

test.each(["little", "big"])("%s-endian UTF-16 with no byte order mark is refused by name", async (order) => {
  const bytes = Buffer.from("ls\r\necho a\r\n", "utf16le");
  const lines = await piped(wired(), order === "big" ? bytes.swap16() : bytes, { commands });
  expect(new Set(lines.filter((line) => !line.startsWith("usage")))).toEqual(
    new Set(["error: A line looks like UTF-16 with no byte order mark, and was not run. Save the file as UTF-8."]),
  );
});
