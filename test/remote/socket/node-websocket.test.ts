import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { test } from "vitest";
import { expectTalk } from "./platforms.js";

test("Node's own WebSocket talks to ws", () =>
  expectTalk(async (script) => {
    const flags = typeof WebSocket === "undefined" ? ["--experimental-websocket"] : [];
    const running = promisify(execFile)(process.execPath, flags);
    running.child.stdin?.end(`${script}.then(console.log)`);
    return (await running).stdout;
  }));
