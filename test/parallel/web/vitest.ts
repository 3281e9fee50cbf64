// As much of vitest as the tests of both pools use, for a page. The matchers are vitest's own.
import { chai, GLOBAL_EXPECT, JestAsymmetricMatchers, JestChaiExpect, JestExtend, setState } from "@vitest/expect";

for (const plugin of [JestExtend, JestChaiExpect, JestAsymmetricMatchers]) chai.use(plugin);
export const expect: any = chai.expect;
globalThis[GLOBAL_EXPECT] = expect;
setState({}, expect);

const tests = new Map<string, () => unknown>();
const titles: string[] = [];
let cleanUps: (() => unknown)[] = [];
let unhandled: unknown[] = [];
addEventListener("unhandledrejection", ({ reason }) => unhandled.push(reason));
addEventListener("error", ({ message }) => unhandled.push(message));

export function describe(title: string, body: () => void) {
  titles.push(title);
  body();
  titles.pop();
}

export function test(title: string, body: () => unknown) {
  const name = [...titles, title].join(" > ");
  if (tests.has(name)) throw new Error(`Two tests are named ${name}.`);
  tests.set(name, body);
}

test.each = (rows: unknown[]) => (title: string, body: (...args: unknown[]) => unknown) => {
  for (const args of rows.map((row) => (Array.isArray(row) ? row : [row])))
    test(title.replace(/%[si]/, args[0]), () => body(...args));
};

export const onTestFinished = (cleanUp: () => unknown) => void cleanUps.push(cleanUp);

/** Gives what went wrong, as text, or null. */
async function run(name: string): Promise<string | null> {
  [cleanUps, unhandled] = [[], []];
  try {
    try {
      await (tests.get(name) as () => unknown)();
    } finally {
      for (const cleanUp of cleanUps.toReversed()) await cleanUp();
    }
    await new Promise((resolve) => setTimeout(resolve, 10));
    return unhandled.length > 0 ? `Unhandled: ${unhandled.join(", ")}` : null;
  } catch (error: any) {
    return `${error}\n${JSON.stringify(error.actual)?.slice(0, 500)}\n${error.stack}`;
  }
}

Object.assign(globalThis, { suite: { names: () => [...tests.keys()], run } });
