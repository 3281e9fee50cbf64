import { mkdir, stat, writeFile } from "node:fs/promises";
import { basename, dirname, relative, resolve, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { EventfallError, mistake } from "../../core/errors.js";
import { checkOptions } from "../../core/warnings.js";
import { type RecordingSource, recordingText } from "../recording/read/file-text.js";
import { readRecording } from "../recording/read/read.js";
import { creationError } from "./file-errors.js";
import { testSource } from "./test-source.js";

interface RegressionOptions {
  /** The module that wires the bus. Its `wire()` gives a fresh `{ bus, events, ids?, close? }`, and may be async. */
  module: string | URL;
  /** The vitest file to write, such as "test/drag.test.ts". It must not exist. */
  file: string | URL;
  /** The export of `module` to call. The default is "wire". */
  exportName?: string;
  /** The name of the test. The default is made from that of the file. */
  name?: string;
}

/**
 * Writes a vitest file that holds `recording`, replays it on the bus of `module`, and fails on any difference.
 * It never overwrites a file, and resolves with the path that it wrote.
 */
export async function writeRegressionTest(recording: RecordingSource, options: RegressionOptions): Promise<string> {
  checkOptions(options, "writeRegressionTest()", ["module", "file", "exportName", "name"]);
  const module = toPath(options.module, "module");
  const file = toPath(options.file, "file");
  const { exportName = "wire", name = `${basename(file).split(".")[0]} goes as it was recorded` } = options;
  if (!/\.m?[jt]sx?$/.test(file)) mistake("file", "the path of a .ts or .js module", options.file);
  if (typeof exportName !== "string" || !/^[\p{ID_Start}$_][\p{ID_Continue}$]*$/u.test(exportName))
    mistake("exportName", "the name of an export", exportName);
  if (typeof name !== "string" || !name) mistake("name", "a string that is not empty", name);
  const specifier = specifierOf(module, file);
  // In an import path, these characters would start a query, a fragment or an escape.
  if (/[?#%]/.test(specifier)) mistake("module", 'a path without "?", "#" or "%"', specifier);

  const text = recordingText(recording);
  if (readRecording(text).lines.length === 0)
    throw new EventfallError(
      "ERR_EMPTY_RECORDING",
      "The recording has no events, so its test could never fail. Record some.",
    );
  if (!(await stat(module).catch(() => undefined))?.isFile())
    throw new EventfallError(
      "ERR_NO_MODULE",
      `There is no file ${module}. Give the path of the module that wires the bus.`,
    );

  const source = testSource({ specifier, exportName, name, recording: text });
  await mkdir(dirname(file), { recursive: true });
  try {
    await writeFile(file, source, { flag: "wx" });
  } catch (cause) {
    throw creationError(file, cause);
  }
  return file;
}

function toPath(given: unknown, argument: string): string {
  if (given instanceof URL ? given.protocol !== "file:" : typeof given !== "string" || !given)
    mistake(argument, "a path or a file URL", given);
  const text = String(given);
  return text.startsWith("file:") ? fileURLToPath(text) : resolve(text);
}

/** The path by which `file` imports `module`. In TypeScript, a .ts module is imported by its .js name. */
function specifierOf(module: string, file: string): string {
  const path = relative(dirname(file), module).split(sep).join("/");
  const named = /\.m?tsx?$/.test(file) ? path.replace(/\.(m?)tsx?$/, ".$1js") : path;
  return named.startsWith("../") ? named : `./${named}`;
}
