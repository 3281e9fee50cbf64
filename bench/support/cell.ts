import { execFile } from "node:child_process";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";

/** Runs a module in a process of its own, so that no cell shapes another's JIT, and gives what it `report`s. */
export async function runCell<Result>(module: URL, args: string[], nodeFlags: string[] = []): Promise<Result> {
  const command = ["--expose-gc", ...nodeFlags, "--import", "tsx", fileURLToPath(module), ...args];
  const { stdout } = await promisify(execFile)(process.execPath, command);
  return JSON.parse(stdout.trimEnd().split("\n").at(-1) ?? "");
}

/** Hands a cell's result to `runCell`. */
export function report(result: unknown): void {
  console.log(JSON.stringify(result));
}
