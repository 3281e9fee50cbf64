export { FrameQueue } from "./frame-queue.js";
export { Layers } from "./layers.js";
export { Tree } from "./tree.js";
