// WebKitGTK, through its WebDriver server. No library that drives it is lighter than these few requests.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { type AddressInfo, createServer } from "node:net";
import { vi } from "vitest";
import { need } from "../browser.js";
import type { Driver, Launch } from "./driver.js";
import { trackPresses } from "./presses.js";
import { startXvfb } from "./xvfb.js";

/** WebDriver's characters for the keys that type none. */
const KEYS = {
  ...{ Backspace: "\ue003", Tab: "\ue004", Enter: "\ue006", Shift: "\ue008", Control: "\ue009", Alt: "\ue00a" },
  ...{ Escape: "\ue00c", ArrowLeft: "\ue012", ArrowUp: "\ue013", ArrowRight: "\ue014", ArrowDown: "\ue015" },
  ...{ Delete: "\ue017", Meta: "\ue03d" },
};

async function freePort(): Promise<number> {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  await once(server.close(), "close");
  return port;
}

export async function openWebKit({ width, height, display }: Launch): Promise<Driver> {
  const program = need("WEBKIT_DRIVER", ["WebKitWebDriver"], "webkit2gtk-driver");
  const xvfb = display ? undefined : await startXvfb();
  const port = await freePort();
  const env = {
    ...process.env,
    DISPLAY: display ?? xvfb?.display,
    WEBKIT_DISABLE_COMPOSITING_MODE: "1",
    NO_AT_BRIDGE: "1",
  };
  const server = spawn(program, ["--host=127.0.0.1", `--port=${port}`], { env, stdio: "ignore" });
  const stop = async () => {
    if (server.kill()) await once(server, "exit");
    await xvfb?.stop();
  };
  let base = `http://127.0.0.1:${port}`;
  async function ask(method: string, path: string, body?: object) {
    const response = await fetch(base + path, { method, body: body && JSON.stringify(body) });
    const { value } = await response.json();
    if (!response.ok) throw new Error(`${value.error}: ${value.message}`);
    return value;
  }
  const run = async (script: string) => {
    const body = "return (async () => (0, eval)(arguments[0]))().then((value) => ({ json: JSON.stringify(value) }));";
    const { json } = await ask("POST", "/execute/sync", { script: body, args: [script] });
    return json ? JSON.parse(json) : undefined;
  };
  try {
    await vi.waitFor(() => ask("GET", "/status"), { timeout: 30_000 });
    base += `/session/${(await ask("POST", "/session", { capabilities: {} })).sessionId}`;
    // The window has a toolbar above the page.
    await ask("POST", "/window/rect", { x: 0, y: 0, width, height: height + 40 });
  } catch (error) {
    await stop();
    throw error;
  }

  const act = (type: string, action: object) =>
    ask("POST", "/actions", { actions: [{ type, id: type, actions: [action] }] });
  function button(type: string, which = "left") {
    if (which !== "left") throw new Error("WebKit's driver can let go of no button but the main one.");
    return act("pointer", { type, button: 0 });
  }
  let at = { x: 0, y: 0 };
  let turned = { deltaX: 0, deltaY: 0 };
  const reset = () => {
    turned = { deltaX: 0, deltaY: 0 };
    return ask("DELETE", "/actions");
  };
  const { release, ...devices } = trackPresses(
    {
      move(x, y) {
        at = { x: Math.round(x), y: Math.round(y) };
        return act("pointer", { type: "pointerMove", ...at });
      },
      down: (how) => button("pointerDown", how?.button),
      up: (how) => button("pointerUp", how?.button),
      // It takes a wheel's deltas as totals.
      wheel(deltaX, deltaY) {
        turned = { deltaX: turned.deltaX + deltaX, deltaY: turned.deltaY + deltaY };
        return act("wheel", { type: "scroll", ...at, ...turned });
      },
    },
    {
      down: (key) => act("key", { type: "keyDown", value: KEYS[key] ?? key }),
      up: (key) => act("key", { type: "keyUp", value: KEYS[key] ?? key }),
    },
  );
  return {
    ...devices,
    run,
    goto: (url) => ask("POST", "/url", { url }),
    screenshot: async () => Buffer.from(await ask("GET", "/screenshot"), "base64"),
    releaseAll: () => release().then(reset),
    close: () => ask("DELETE", "").finally(stop),
  };
}
