import { spawnSync } from "node:child_process";
import { expect, test } from "vitest";

test("right uses of waiting, the sources and React compile with the right types, and wrong ones do not", () => {
  const command = ["node_modules/typescript/bin/tsc", "-p", "test/waiting"];
  const { stdout, status } = spawnSync(process.execPath, command, { encoding: "utf8" });
  expect({ stdout, status }).toEqual({ stdout: "", status: 0 });
});
