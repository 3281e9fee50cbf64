import { spawnSync } from "node:child_process";
import {
  chmodSync,
  existsSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { Server } from "node:net";
import { dirname, join } from "node:path";
import { serveConsole } from "eventfall/node";
import { expect, onTestFinished, test, vi } from "vitest";
import { clientAt, onSocket, scratch, served, until, wired } from "./support.js";

async function answers(path) {
  const client = clientAt(path);
  client.input.end("ls\n");
  await client.done;
  return client.raw.includes("Click/\nSaved/\n");
}

test("under any umask the socket is made where only its owner can go, and is its owner's alone", async () => {
  const umask = process.umask(0);
  onTestFinished(() => void process.umask(umask));
  const { listen } = Server.prototype;
  const seen: number[] = [];
  using _ = vi.spyOn(Server.prototype, "listen").mockImplementation(function (this: Server, options: any) {
    seen.push(statSync(dirname(options.path)).mode & 0o777, process.umask(0));
    return listen.call(this, options);
  });
  const folder = scratch();
  chmodSync(folder, 0o755);
  await served(wired(), { path: join(folder, "a") });
  expect([seen, statSync(join(folder, "a")).mode & 0o777, readdirSync(folder)]).toEqual([[0o700, 0], 0o600, ["a"]]);
});

test("a path of digits is a file, and is removed even if the process has moved on", async () => {
  const [cwd, folder] = [process.cwd(), scratch()];
  onTestFinished(() => process.chdir(cwd));
  process.chdir(folder);
  const server = await served(wired(), { path: "48213" });
  await expect(served(wired(), { path: "48213" })).rejects.toMatchObject({ code: "ERR_SOCKET_IN_USE" });
  expect(await answers(join(folder, "48213"))).toBe(true);
  process.chdir(cwd);
  server.close();
  expect(readdirSync(folder)).toEqual([]);
});

test("the socket of a dead process is replaced", async () => {
  const path = join(scratch(), "a.sock");
  const program = 'net.createServer().listen(process.argv[1], () => process.kill(process.pid, "SIGKILL"))';
  spawnSync(process.execPath, ["-e", program, path]);
  expect(statSync(path).isSocket()).toBe(true);
  await served(wired(), { path });
  expect(await answers(path)).toBe(true);
});

test("of two that start at once, one is refused and the other serves", async () => {
  const path = join(scratch(), "a.sock");
  const [first, second] = await Promise.allSettled([served(wired(), { path }), served(wired(), { path })]);
  expect([first.status, second]).toMatchObject(["fulfilled", { reason: { code: "ERR_SOCKET_IN_USE" } }]);
  expect([await answers(path), readdirSync(dirname(path))]).toEqual([true, ["a.sock"]]);
});

test("a wrong path is a clear error, and what is there is left alone", async () => {
  const folder = scratch();
  writeFileSync(join(folder, "file"), "mine");
  symlinkSync("nowhere", join(folder, "link"));
  const codes = {
    file: "ERR_FILE_EXISTS",
    link: "ERR_FILE_EXISTS",
    ".": "ERR_FILE_EXISTS",
    "no/folder": "ERR_NO_SOCKET",
    "file/a": "ERR_NO_SOCKET",
    ["é".repeat(54)]: "ERR_PATH_TOO_LONG",
  };
  for (const [name, code] of Object.entries(codes))
    await expect(served(wired(), { path: join(folder, name) })).rejects.toMatchObject({ code });
  for (const path of ["\0abstract", "", 48213])
    await expect(served(wired(), { path })).rejects.toMatchObject({ code: "ERR_MISTAKE" });
  expect([readdirSync(folder), readFileSync(join(folder, "file"), "utf8")]).toEqual([["file", "link"], "mine"]);
});

test.each(["close", "using", "signal"])("%s removes the socket and ends its clients", async (way) => {
  const controller = new AbortController();
  const client = await onSocket(wired(), { signal: controller.signal });
  client.send("trace\n");
  await client.sees("Tracing");
  if (way === "signal") controller.abort();
  else client.server[way === "close" ? "close" : Symbol.dispose]();
  expect(existsSync(client.path)).toBe(false);
  await Promise.all([client.done, client.server.done]);
});

test("a signal that aborts before the socket is there leaves none", async () => {
  const folder = scratch();
  const controller = new AbortController();
  const serve = () => serveConsole(wired(), { path: join(folder, "a"), signal: controller.signal });
  const starting = serve();
  controller.abort();
  for (const server of [await starting, await serve()]) await server.done;
  expect(readdirSync(folder)).toEqual([]);
});

test("closing leaves the socket of a successor alone", async () => {
  const path = join(scratch(), "a.sock");
  const first = await served(wired(), { path });
  rmSync(path);
  await served(wired(), { path });
  first.close();
  expect(await answers(path)).toBe(true);
});

test("a client beyond 16 is told so, and one that vanishes within a command makes room", async () => {
  const run = vi.fn(() => new Promise(() => {}));
  const first = await onSocket(wired(), { commands: { hang: { help: "", run } } });
  for (const client of [first, ...Array.from({ length: 15 }, () => clientAt(first.path))]) client.send("hang\n");
  await until(() => expect(run).toHaveBeenCalledTimes(16));
  await clientAt(first.path).sees("The console has its 16 clients.");
  await new Promise((resolve) => first.input.end(resolve));
  expect(await answers(first.path)).toBe(false);
  first.input.destroy();
  await until(async () => expect(await answers(first.path)).toBe(true));
});
