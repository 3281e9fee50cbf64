import { afterAll, beforeAll, describe, test } from "vitest";
import { ENGINES, useEngine } from "../../support/engines/index.js";
import { serve } from "../../support/serve.js";
import { expectBurst, expectTalk } from "./platforms.js";

let site;
beforeAll(async () => {
  site = await serve("test/remote/page");
});
afterAll(() => site?.close());

describe.each(ENGINES)("%s", (engine) => {
  const open = useEngine(engine);

  test("a minified page talks to ws, and refuses a packet that would fill its stack", async () => {
    const page = await open(site.origin);
    await expectTalk((script) => page.evaluate(script));
  });

  test("a burst of 5 MB in one task arrives, and the link then idles past its timeout", async () => {
    const page = await open(site.origin);
    await expectBurst((script) => page.evaluate(script));
  });
});
