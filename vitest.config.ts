import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";

/** Suites that need more than Node, or whose inputs are huge. Each has a script of its own, and files named `*.<suite>.test.ts`. */
const suites: string[] = ["browser", "large", "nats", "package", "releases"];
const filesOf = (suite: string): string => `test/**/*.${suite}.test.ts`;

/** A test or a hook of the package suite may have to install its tools first. */
const settings: Record<string, object> = {
  package: { globalSetup: "test/support/tools.ts", testTimeout: 400_000, hookTimeout: 400_000 },
};

export default defineConfig({
  test: {
    // While V8 optimizes a function in the background, it can keep that function's objects alive for a moment. A test
    // that expects an object to be collected would then fail now and then, so the tests optimize in the foreground.
    execArgv: ["--expose-gc", "--no-concurrent-recompilation"],
    testTimeout: 60_000,
    hookTimeout: 120_000,
    // Tests import "eventfall" by name and get the build, loaded by Node itself, as users and threads do.
    server: { deps: { external: [/\/dist\//] } },
    projects: [
      {
        extends: true,
        test: {
          name: "node",
          include: ["test/**/*.test.ts"],
          exclude: suites.map(filesOf),
          // By default Vitest leaves one core free, which is half of a small machine.
          maxWorkers: availableParallelism(),
        },
      },
      ...suites.map((name) => ({
        extends: true as const,
        test: { name, include: [filesOf(name)], fileParallelism: false, ...settings[name] },
      })),
    ],
  },
});
