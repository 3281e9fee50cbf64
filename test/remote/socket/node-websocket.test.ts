import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { test } from "vitest";
import { expectLossReported, expectTalk } from "./platforms.js";

async function runInNode(script: string) {
  const flags = typeof WebSocket === "undefined" ? ["--experimental-websocket"] : [];
  const running = promisify(execFile)(process.execPath, flags);
  running.child.stdin?.end(`${script}.then(console.log)`);
  return (await running).stdout;
}

test("Node's own WebSocket talks to ws", () => expectTalk(runInNode));

test("a break reports the events that wait in Node's own WebSocket", () => expectLossReported(runInNode));
