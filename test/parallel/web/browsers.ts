import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { launchChromium, launchFirefox } from "../../support/browser.js";
import type { Site } from "../../support/serve.js";

/** Their drivers differ, but agree in `newPage`, `goto`, `evaluate`, `waitForFunction` and `close`. */
export const BROWSERS: Record<string, () => Promise<any>> = { Chromium: launchChromium, Firefox: launchFirefox };

export const STRICT_POLICY = { "content-security-policy": "default-src 'none'; script-src 'self'; worker-src 'self'" };

/** Serves what `read` gives for each path, under that policy, on a free loopback port. */
export async function serveFiles(read: (path: string) => string | undefined, policy = STRICT_POLICY): Promise<Site> {
  const server = createServer(({ url }, response) => {
    const path = url === "/" ? "/index.html" : (url as string);
    const body = read(path);
    const type = path.endsWith(".html") ? "text/html" : "text/javascript";
    response.writeHead(body === undefined ? 404 : 200, { "content-type": type, ...policy }).end(body);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const close = async () => void server.close().closeAllConnections();
  return { origin: `http://127.0.0.1:${(server.address() as AddressInfo).port}`, close };
}
