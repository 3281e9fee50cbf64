// A value as data for `postMessage`, and back.

export { fromCloned } from "./cloned-read.js";
export { toCloned } from "./cloned-write.js";
