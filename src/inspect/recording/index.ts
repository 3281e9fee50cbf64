export type { Difference } from "./compare.js";
export type { Ids } from "./ids.js";
export { type Recorder, type RecordOptions, record } from "./record.js";
export { type ReplayOptions, type ReplayResult, replay } from "./replay.js";
