import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { buildSync } from "esbuild";

/** No inline script or style, no eval, no HTML from strings, and nothing from anywhere else. */
const POLICY = "default-src 'none'; script-src 'self'; style-src 'self'; require-trusted-types-for 'script'";

const SCRIPT = `
  import * as core from "eventfall";
  import * as inspect from "eventfall/inspect";
  import { bridge } from "eventfall/bridge";
  import * as wiring from "./wiring.ts";
  Object.assign(window, { kit: { ...core, ...inspect, ...wiring, bridge }, violations: [] });
  addEventListener("securitypolicyviolation", (event) => violations.push(event.violatedDirective));`;

/** Serves a page under a strict content security policy. It has a `main` element, and eventfall as `window.kit`. */
export async function servePage() {
  const stdin = { contents: SCRIPT, resolveDir: "test/inspect" };
  const files: Record<string, [string, string]> = {
    "/": [
      "text/html",
      '<!doctype html><link rel="stylesheet" href="page.css"><main></main><script src="kit.js"></script>',
    ],
    "/page.css": ["text/css", ":root { color-scheme: light dark } body { margin: 0 } main { height: 100vh }"],
    "/kit.js": ["text/javascript", buildSync({ stdin, bundle: true, write: false }).outputFiles[0].text],
  };
  const server = createServer(({ url = "" }, response) => {
    const [type, body] = files[url] ?? ["text/plain", ""];
    response.writeHead(200, { "content-type": `${type}; charset=utf-8`, "content-security-policy": POLICY }).end(body);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return { url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/`, close: () => server.close() };
}
