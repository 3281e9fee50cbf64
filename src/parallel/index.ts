export type { PoolActionOptions, PoolOptions } from "./options.js";
export { Pool } from "./pool.js";
