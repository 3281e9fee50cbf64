export type { Events } from "./catalog/catalog.js";
export * from "./core/index.js";
export * from "./routing/index.js";
export * from "./sources/index.js";
export * from "./waiting/index.js";
