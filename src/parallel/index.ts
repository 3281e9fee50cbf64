export type { PoolOptions } from "./node/options.js";
export { Pool } from "./node/pool.js";
export type { PoolActionOptions } from "./options.js";
