/** Its `then` is a cheaper way to a microtask than `queueMicrotask`. */
const SETTLED: Promise<void> = /* @__PURE__ */ Promise.resolve();

/** Gives a function that has `callback` run in a microtask. The calls that come before it runs share that one run. */
export function oncePerMicrotask(callback: () => void): () => void {
  let isDue = false;
  const run = (): void => {
    isDue = false;
    callback();
  };
  return () => {
    if (isDue) return;
    isDue = true;
    SETTLED.then(run);
  };
}
