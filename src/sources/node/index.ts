export { fromSignals, ProcessSignal } from "./signals.js";
export { connectStream, type StreamLink } from "./stream.js";
export { StreamData, StreamEnd, StreamError, StreamLine } from "./stream-events.js";
