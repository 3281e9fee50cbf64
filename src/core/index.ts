export { Bus, type BusOptions } from "./bus.js";
export { Data } from "./data.js";
export type { ErrorCode } from "./error-code.js";
export { LoopError } from "./errors.js";
export { ANY, type BusId, type EventClass, ROOT } from "./keys.js";
export type { Unsubscribe } from "./lifetime.js";
export type { ActionOptions, ErrorContext, EventAction, StoredAction } from "./types.js";
