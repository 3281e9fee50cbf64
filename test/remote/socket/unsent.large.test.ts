import { fork } from "node:child_process";
import { once } from "node:events";
import { expect, onTestFinished, test } from "vitest";
import { WebSocket } from "ws";
import { everything, range, until } from "../support.js";
import { Chat, Move } from "./events.js";
import { join } from "./support.js";

test("a server with a heap of 512 MB outlives 200 clients that never greet or never read", async () => {
  const server = fork("test/remote/socket/broadcasting-server.js", { execArgv: ["--max-old-space-size=512"] });
  onTestFinished(() => void server.kill());
  const [port] = await once(server, "message");
  async function connect() {
    const socket = new WebSocket(`ws://127.0.0.1:${port}`);
    onTestFinished(() => socket.terminate());
    const [hello] = await once(socket, "message");
    return { socket, hello };
  }
  for (const n of range(200)) {
    const { socket, hello } = await connect();
    // Half of them pose as links of 0.2.0, which no timeout ends.
    if (n % 2) socket.send(Uint8Array.of(0x81, ...hello.subarray(1)));
    socket.pause();
  }
  const healthy = join((await connect()).socket, { send: everything });
  const askForMore = () => healthy.bus.publish(new Move(0, 0));
  healthy.bus.on(Chat, "everyone", askForMore);
  askForMore();
  const [ended] = await Promise.race([once(server, "message"), once(server, "exit")]);
  expect(ended).toBe(200);
  await until(() => healthy.values().includes("done"));
  expect(healthy.closes()).toBe(0);
});
