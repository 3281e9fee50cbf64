import { fileURLToPath } from "node:url";
import { createServer } from "vite";

export interface Site {
  /** Such as `http://127.0.0.1:41234`. */
  origin: string;
  close(): Promise<void>;
}

/** Serves a folder of the project with Vite, on a free loopback port. */
export async function serve(folder: string, headers: Record<string, string> = {}): Promise<Site> {
  const server = await createServer({
    root: fileURLToPath(new URL(`../../${folder}`, import.meta.url)),
    logLevel: "error",
    server: { host: "127.0.0.1", port: 0, hmr: false, watch: null, headers },
  });
  await server.listen();
  return { origin: new URL(server.resolvedUrls?.local[0] as string).origin, close: () => server.close() };
}
