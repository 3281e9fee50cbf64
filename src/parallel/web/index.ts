export type { PoolActionOptions } from "../options.js";
export { WebPool, type WebPoolOptions } from "./pool.js";
