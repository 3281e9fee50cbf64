export { type NatsBridgeOptions, type NatsLink, natsBridge } from "./bridge/bridge.js";
export { type NatsQueue, type NatsQueueOptions, natsQueue, type ServeOptions } from "./queue/queue.js";
