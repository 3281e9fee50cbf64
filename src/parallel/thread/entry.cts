// Piscina loads a thread's file with `require`, which a loader such as tsx's would answer with a CommonJS copy of the
// package. So it gets this file, and the rest is imported as the action modules import it.
export = { run: import("./run.js").then(({ run }): unknown => run) };
