// A client on the platform's own WebSocket. It is bundled and minified, so no class of a layout keeps its name.
import { Bus, next } from "eventfall";
import { socketBridge } from "eventfall/bridge";
import { Branch, Chat, events, Map2D, Move } from "./events.js";

/** Sends three events, waits for the server's answer, and then for the server to end the link. */
globalThis.talk = async (url) => {
  const bus = new Bus();
  const socket = new WebSocket(url);
  const link = socketBridge(bus, socket, {
    events,
    accept: [{ type: Map2D }, { type: Branch }],
    send: [{ type: Move }, { type: Chat }],
  });
  const failure = new Promise((resolve) => link.status.once("error", resolve));
  bus.publish(new Move(0.5, 1));
  bus.publish(new Chat(new Set(["é😀"])));
  bus.publish(new Move(1.5, 2));
  const map = await next(bus, Map2D);
  bus.publish(new Chat("too much"));
  const { code } = await failure;
  socket.close();
  return JSON.stringify({ isMap: map instanceof Map2D, map, code });
};

/** Publishes 15 MB once the server has greeted. Gives the codes of the link's errors when it has ended. */
globalThis.flood = async (url) => {
  const bus = new Bus();
  const options = { events, accept: [{ type: Move }], send: [{ type: Chat }], maxUnsent: Infinity };
  const link = socketBridge(bus, new WebSocket(url), options);
  const codes = [];
  link.status.on("error", ({ code }) => codes.push(code));
  await next(bus, Move);
  for (let count = 0; count < 30; count++) bus.publish(new Chat("x".repeat(500_000)));
  await new Promise((resolve) => link.status.once("close", resolve));
  return codes.join();
};

/** Publishes 5 MB in one task once the server has greeted. Gives "answered", or the message of the link's error. */
globalThis.burst = async (url) => {
  const bus = new Bus();
  const socket = new WebSocket(url);
  const link = socketBridge(bus, socket, { events, accept: [{ type: Move }], send: [{ type: Chat }] });
  const failure = new Promise((resolve) => link.status.once("error", ({ message }) => resolve(message)));
  await next(bus, Move);
  for (let count = 0; count < 50; count++) bus.publish(new Chat("x".repeat(100_000)));
  const result = await Promise.race([failure, next(bus, Move).then(() => "answered")]);
  socket.close();
  return result;
};
