// Piscina loads a thread's file with `require`. Under a loader such as tsx, that would load a second, CommonJS copy of
// eventfall. So piscina requires only this small file, which loads the rest with `import`, as the action modules do.
const handlers = import("./handlers.js");

export = {
  connect: handlers.then(({ connect }): unknown => connect),
  run: handlers.then(({ run }): unknown => run),
};
