export { bridge, type Link, type LinkOptions } from "./port/bridge.js";
export { type SocketLink, type SocketLinkOptions, socketBridge } from "./socket/bridge.js";
