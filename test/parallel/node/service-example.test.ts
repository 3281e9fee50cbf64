// Runs the service of docs/parallel.md, as it is printed there.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { transformSync } from "esbuild";
import { afterAll, expect, onTestFinished, test } from "vitest";
import { range, until } from "../setup.js";

mkdirSync(".scratch", { recursive: true });
const folder = mkdtempSync(".scratch/service-");
afterAll(() => rmSync(folder, { recursive: true }));
for (const [, name, code] of readFileSync("docs/parallel.md", "utf8").matchAll(
  /^```ts file=(\S+)\.ts\n([\s\S]*?)^```$/gm,
))
  writeFileSync(`${folder}/${name}.js`, transformSync(code, { loader: "ts" }).code);

const ENDLESS = 1e15;
/** How many requests the service takes at once: one for each thread, and `maxQueue`. */
const CAPACITY = availableParallelism() + 20;

async function startService() {
  const child = spawn(process.execPath, [`${folder}/service.js`], { env: { ...process.env, PORT: "0" } });
  onTestFinished(() => void child.kill("SIGKILL"));
  let printed = "";
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (chunk) => (printed += chunk));
  await until(() => /port: \d+/.test(printed));
  const origin = `http://127.0.0.1:${/port: (\d+)/.exec(printed)?.[1]}`;
  const get = (below: number, signal?: AbortSignal) => fetch(`${origin}/${below}`, { signal });
  /** The request IDs of the lines that hold `text`. */
  const logged = (text: string) =>
    printed
      .split("\n")
      .filter((line) => line.includes(text))
      .map((line) => line.split(" ")[0]);
  return { child, get, logged };
}

test("each request gets its result, and its event is logged with an ID of its own", async () => {
  const { get, logged } = await startService();
  const bodies = await Promise.all(range(15).map(async (n) => (await get(n % 2 ? 100 : 1000)).text()));
  expect(bodies).toEqual(range(15).map((n) => (n % 2 ? "25" : "168")));
  await until(() => logged("counted").length === 15);
  expect(new Set(logged("counted")).size).toBe(15);
});

test("an overload gets a 503, and clients that leave free the threads", async () => {
  const { get, logged } = await startService();
  const clients = new AbortController();
  const responses = range(CAPACITY + 1).map(() => get(ENDLESS, clients.signal));
  expect((await Promise.any(responses)).status).toBe(503);
  clients.abort();
  await until(() => logged("the client left").length + logged("queue is full").length === CAPACITY + 1);
  expect(await (await get(100)).text()).toBe("25");
});

test("on SIGTERM, the requests in progress end at their deadline, and then the process exits", async () => {
  const { child, get, logged } = await startService();
  const responses = range(CAPACITY + 1).map(() => get(ENDLESS));
  // The first refusal shows that requests are in progress.
  await Promise.any(responses);
  const exited = once(child, "close");
  child.kill("SIGTERM");
  // A request that has not been read by now loses its connection.
  const statuses = await Promise.all(
    responses.map((each) =>
      each.then(
        ({ status }) => status,
        () => "not read",
      ),
    ),
  );
  expect(await exited).toEqual([0, null]);
  const late = statuses.filter((status) => status === 504);
  expect(late.length).toBeGreaterThanOrEqual(20);
  expect(logged("AbortError")).toHaveLength(late.length);
});
