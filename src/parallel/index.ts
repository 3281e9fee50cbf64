export { Pool, type PoolOptions } from "./node/pool.js";
export type { PoolActionOptions } from "./options.js";
