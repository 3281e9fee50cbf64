import { afterAll, beforeAll, expect, test } from "vitest";
import { Project } from "../../support/installed.js";

const project = new Project();
beforeAll(() => void project.install(["@nats-io/transport-node"]));
afterAll(() => project.remove());

function failureOf(imports: string, use: string) {
  const main = `try { ${use} } catch (error) { console.log(error.code, error.message); }`;
  project.write("main.js", `import { Bus } from "eventfall"; ${imports} ${main}`);
  return project.run(process.execPath, "main.js");
}

test("without piscina, a pool says what to install", () => {
  const use = "new Pool(new Bus(), { events: {}, eventsModule: import.meta.url });";
  expect(failureOf('import { Pool } from "eventfall/parallel";', use)).toMatch(/^ERR_NO_MODULE .*npm install piscina/);
});

test("eventfall/nats needs the NATS client alone", () => {
  const use = 'await natsQueue(new Bus(), {}, { events: {}, name: "q" });';
  expect(failureOf('import { natsQueue } from "eventfall/nats";', use)).toMatch(/^ERR_MISTAKE connection must be/);
});
