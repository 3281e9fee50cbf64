export class Ping {
  constructor(readonly n = 0) {}
}
export class LoudPing extends Ping {}
export class Pong {}

/** A list of calls, and a way to make actions that add to it. */
export function journal() {
  const log: unknown[] = [];
  const note = (label: unknown) => () => void log.push(label);
  return { log, note };
}

export const thrower = (error: unknown) => () => {
  throw error;
};

/** What `run` throws. */
export function thrownBy(run: () => unknown): any {
  try {
    run();
  } catch (error) {
    return error;
  }
  throw new Error("Nothing was thrown.");
}
