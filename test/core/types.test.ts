import { spawnSync } from "node:child_process";
import { expect, test } from "vitest";

test("right uses compile, and wrong uses do not", () => {
  const options = "--ignoreConfig --noEmit --strict --skipLibCheck --target es2022 --module nodenext".split(" ");
  const command = [
    "node_modules/typescript/bin/tsc",
    ...options,
    "test/core/types.check.ts",
    "test/core/class-ids.check.ts",
  ];
  const { stdout, status } = spawnSync(process.execPath, command, { encoding: "utf8" });
  expect({ stdout, status }).toEqual({ stdout: "", status: 0 });
});
