import { resolve } from "node:path";

/** Another build of eventfall to measure beside this one. `BASELINE` names the folder of a checkout that is built. */
export const baselineFolder: string | undefined = process.env.BASELINE && resolve(process.env.BASELINE);
