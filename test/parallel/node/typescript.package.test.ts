import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { Project } from "../../support/installed.js";

const sources = {
  "events.ts": `
    export enum Size { Small = 1, Large = 10 }
    export class Order { constructor(readonly size: Size) {} }`,
  "actions.ts": `
    import { ROOT } from "eventfall";
    import { mainBus } from "eventfall/worker";
    import { Order, Size } from "./events.js";
    export function price(order: Order, each: number): number {
      mainBus.publish(new Order(Size.Small), mainBus.currentId === ROOT ? "extra" : "wrong");
      return order instanceof Order ? order.size * each : Number.NaN;
    }`,
  "shop.ts": `
    import { Bus } from "eventfall";
    import { Pool } from "eventfall/parallel";
    import type { price } from "./actions.js";
    import * as events from "./events.js";
    export async function shop(): Promise<string> {
      const bus = new Bus();
      const pool = new Pool(bus, { events, eventsModule: new URL("./events.js", import.meta.url), threads: 1 });
      const action = pool.action<typeof price>(new URL("./actions.js", import.meta.url), "price");
      let extras = 0;
      bus.register({ type: events.Order, action, actionArgs: [3] });
      bus.on(events.Order, "extra", (order) => { extras += order.size; });
      const { results } = await bus.publishAsync(new events.Order(events.Size.Large));
      return results[0] + " and " + extras;
    }`,
  "main.ts": `import { shop } from "./shop.js"; shop().then(console.log, (error) => console.log(error.message));`,
};

function newProject(others: string[]) {
  const project = new Project();
  beforeAll(() => {
    project.install(others);
    for (const [name, text] of Object.entries(sources)) project.write(name, text);
  });
  afterAll(() => project.remove());
  return project;
}

describe("from the installed package, TypeScript action modules", () => {
  const project = newProject(["piscina", "tsx", "vitest"]);

  test("run under tsx, and under node --import tsx", () => {
    expect(project.run(process.execPath, "node_modules/tsx/dist/cli.mjs", "main.ts")).toBe("30 and 1\n");
    expect(project.run(process.execPath, "--import", "tsx", "main.ts")).toBe("30 and 1\n");
  });

  test("run under tsx where the project is CommonJS", () => {
    project.write("common/package.json", "{}");
    for (const [name, text] of Object.entries(sources)) project.write(`common/${name}`, text);
    expect(project.run(process.execPath, "node_modules/tsx/dist/cli.mjs", "common/main.ts")).toBe("30 and 1\n");
  });

  test("run under vitest", () => {
    const text = `
      import { expect, test } from "vitest";
      import { shop } from "./shop.js";
      test("shop", async () => expect(await shop()).toBe("30 and 1"));`;
    project.write("shop.test.ts", text);
    const report = project.run(process.execPath, "node_modules/vitest/vitest.mjs", "run", "--reporter=json");
    expect(JSON.parse(report)).toMatchObject({ numPassedTests: 1, success: true });
  });
});

describe("where tsx is not installed", () => {
  const project = newProject(["piscina"]);

  test("a TypeScript module that Node cannot run fails with the advice to install it", () => {
    const text = `
      import { Bus } from "eventfall";
      import { Pool } from "eventfall/parallel";
      const pool = new Pool(new Bus(), { events: {}, eventsModule: new URL("./events.ts", import.meta.url) });
      await pool.action(new URL("./actions.ts", import.meta.url), "price")({}).catch((error) => console.log(error.message));`;
    project.write("plain.js", text);
    expect(project.run(process.execPath, "plain.js")).toContain("Install tsx");
  });
});
