// Lets the libraries take turns in one process or page, so that a slow spell of the machine falls on all alike.
import type { Trial, trialsOf } from "./contestant.js";
import type { Library } from "./libraries.js";

const SAMPLE_MS = 10;
const WARM_UP_ROUNDS = 20;
const ROUNDS = 30;

export interface Contestant {
  name: string;
  /** contestant.ts, as a script that defines `cell`. */
  script: string;
  library: string | Library;
}

/** Nanoseconds for one operation, by workload and then by library. */
export type Times = Record<string, Record<string, number>>;

export function contest(contestants: Contestant[]): Times {
  const runners = contestants.flatMap((contestant) =>
    load(contestant).map((trial) => ({ name: contestant.name, trial, steps: 1, best: Number.POSITIVE_INFINITY })),
  );

  // Every library has run every workload before any is measured, as its code is shared by all parts of an application.
  for (let round = 0; round < WARM_UP_ROUNDS; round++) {
    for (const runner of runners) runner.steps = stepsForOneSample(runner.trial, runner.steps);
  }
  for (let round = 0; round < ROUNDS; round++) {
    for (const runner of runners) runner.best = Math.min(runner.best, runner.trial.time(runner.steps));
  }

  const times: Times = {};
  for (const { name, trial, steps, best } of runners) {
    const nanoseconds = (best * 1e6) / steps / trial.operations;
    const row = times[trial.title] ?? {};
    // A peer gets the faster of its idioms.
    times[trial.title] = { ...row, [name]: Math.min(row[name] ?? nanoseconds, nanoseconds) };
  }
  return times;
}

function load({ name, script, library }: Contestant): Trial[] {
  // The name makes the text differ. An engine may give two equal texts the same optimized code.
  const module: { trialsOf: typeof trialsOf } = new Function(`${script}; return cell; // ${name}`)();
  return module.trialsOf(library);
}

/** A better guess at how many steps take `SAMPLE_MS`. A sample must stay long enough for a browser's coarse clock. */
function stepsForOneSample(trial: Trial, steps: number): number {
  const factor = SAMPLE_MS / trial.time(steps);
  return Math.ceil(steps * Math.max(0.7, Math.min(4, factor)));
}
