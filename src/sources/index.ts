export { Clock } from "./clock.js";
export { fromEmitter } from "./from-emitter.js";
export { publishAfter, publishEvery } from "./timers.js";
export { toEmitter } from "./to-emitter.js";
