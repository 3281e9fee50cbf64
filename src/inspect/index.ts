export { type FlowGraph, type FlowGraphOptions, flowGraph } from "./graph/flow-graph.js";
export { type InspectorOptions, mountInspector } from "./panel/mount.js";
export * from "./recording/index.js";
export type { LogRule } from "./trace/log.js";
export type { TraceRow } from "./trace/rows.js";
export { type TraceOptions, type Tracer, trace } from "./trace/tracer.js";
export type { WatchdogWarning } from "./watchdog/warnings.js";
export { type WatchdogOptions, watchdog } from "./watchdog/watchdog.js";
