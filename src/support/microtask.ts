/** Its `then` is a cheaper way to a microtask than `queueMicrotask`. */
const SETTLED: Promise<void> = /* @__PURE__ */ Promise.resolve();

/**
 * Returns a function that schedules `callback` in a microtask. Further calls before it has run do not schedule it
 * again.
 */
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
