export { connectStream, type StreamLink } from "./connect-stream.js";
export { fromSignals, ProcessSignal } from "./signals.js";
export { StreamData, StreamEnd, StreamError, StreamLine } from "./stream-events.js";
