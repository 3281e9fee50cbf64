export * from "./inspect/node/index.js";
export * from "./sources/node/index.js";
