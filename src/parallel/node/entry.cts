// Piscina loads a thread's file with `require`, which a loader such as tsx's would answer with a CommonJS copy of the
// package. So it gets this file, and the rest is imported as the action modules import it.
const handlers = import("./handlers.js");

export = {
  connect: handlers.then(({ connect }): unknown => connect),
  run: handlers.then(({ run }): unknown => run),
};
