// A Pool in a route handler of Next, set up as docs/parallel.md says and in ways that cannot work.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { Project } from "../../support/installed.js";

const setting = /`(serverExternalPackages: .*?)`/.exec(readFileSync("docs/parallel.md", "utf8"))?.[1] as string;

/** The route is static, so it runs during the build and needs no server. */
const route = (locate: (name: string) => string) => `
  import { join } from "node:path";
  import { Bus } from "eventfall";
  import { Pool } from "eventfall/parallel";
  import * as events from "../../lib/events.js";
  export const dynamic = "force-static";
  export async function GET() {
    let pool;
    try {
      pool = new Pool(new Bus(), { events, threads: 1, eventsModule: ${locate("events.js")} });
      const result = await pool.action(${locate("double.js")}, "double")(new events.Amount({ value: 21 }));
      return Response.json({ value: result.value, isAmount: result instanceof events.Amount });
    } catch ({ code, message }) {
      return Response.json({ code, message });
    } finally {
      await pool?.close();
    }
  }`;

const project = new Project();
beforeAll(() => {
  process.env.NEXT_TELEMETRY_DISABLED = "1";
  project.install(["next@16.5.2", "react", "react-dom", "piscina"]);
  project.write("lib/events.js", 'import { Data } from "eventfall"; export class Amount extends Data {}');
  project.write(
    "lib/double.js",
    'import { Amount } from "./events.js"; export const double = ({ value }) => new Amount({ value: 2 * value });',
  );
  project.write(
    "app/path/route.js",
    route((name) => `join(process.cwd(), "lib/${name}")`),
  );
  project.write(
    "app/url/route.js",
    route((name) => `new URL("../../lib/${name}", import.meta.url)`),
  );
});
afterAll(() => project.remove());

function answersWith(settings: string, ...flags: string[]) {
  project.write("next.config.js", `export default { experimental: { cpus: 1 }, ${settings} };`);
  project.run(process.execPath, "node_modules/next/dist/bin/next", "build", ...flags);
  const answerOf = (name) => JSON.parse(readFileSync(join(project.folder, `.next/server/app/${name}.body`), "utf8"));
  return { byPath: answerOf("path"), byUrl: answerOf("url") };
}

const refusal = (advice: RegExp) => ({ code: "ERR_NO_MODULE", message: expect.stringMatching(advice) });

test("where Next bundles eventfall, the error says so and names the setting", () => {
  const bundled = refusal(/has been bundled.*serverExternalPackages/);
  expect(answersWith("")).toEqual({ byPath: bundled, byUrl: bundled });
});

test.each(["--turbopack", "--webpack"])(
  "with the setting and %s, a path works, and the error for a URL advises one",
  (flag) => {
    expect(answersWith(setting, flag)).toEqual({
      byPath: { value: 42, isAmount: true },
      byUrl: refusal(/bundler.*process\.cwd\(\)/),
    });
  },
);
