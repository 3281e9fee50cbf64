// Another build of eventfall to measure beside this one. `BASELINE` names the folder of a checkout that is built.
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";

export const baselineFolder: string | undefined = process.env.BASELINE && resolve(process.env.BASELINE);

export function loadBaseline(): Promise<typeof import("eventfall")> {
  return import(pathToFileURL(`${baselineFolder}/dist/index.js`).href);
}
