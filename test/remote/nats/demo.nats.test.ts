import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { expect, test } from "vitest";

const demo = (env = {}) =>
  promisify(execFile)(process.execPath, ["--import", "tsx", "demos/cluster/main.ts"], {
    env: { ...process.env, ...env },
    timeout: 55_000,
  });

test("the cluster demo draws every row though a worker is killed, and exits", async () => {
  const { stdout, stderr } = await demo();
  expect(stdout).toMatch(/Killed worker \d+/);
  expect([stdout.match(/^.{72} {2}worker \d+$/gm)?.length, stderr]).toEqual([24, ""]);
});

test("with no nats-server the demo says how to get one", async () => {
  await expect(demo({ NATS_SERVER: "./no-such-program" })).rejects.toThrow("apt-get install nats-server");
});
