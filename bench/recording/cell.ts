// One workload at one size.
import { record, replay } from "eventfall/inspect";
import { report } from "../support/cell.js";
import { events, type Workload, workloads } from "./workloads.js";

/** For one outside event. The times are in microseconds. */
export interface CellResult {
  bare: number;
  record: number;
  replay: number;
  characters: number;
}

async function measure({ wire, drive }: Workload, count: number): Promise<CellResult> {
  const timed = async (work: () => Promise<void>): Promise<number> => {
    const start = performance.now();
    await work();
    return ((performance.now() - start) * 1000) / count;
  };
  let text = "";
  return {
    bare: await timed(() => drive(wire(), count)),
    record: await timed(async () => {
      const bus = wire();
      const recorder = record(bus, { events });
      await drive(bus, count);
      text = recorder.stop();
    }),
    replay: await timed(async () => {
      const { differences, replayed } = await replay(wire(), text, { events });
      if (differences.length > 0 || replayed !== count) throw new Error("The replay did not go as it was recorded.");
    }),
    characters: text.length / count,
  };
}

const [name = "", count] = process.argv.slice(2);
const workload = workloads[name] as Workload;
// So that compiling does not count against the small sizes, which would hide growth.
await measure(workload, 10_000);
report(await measure(workload, Number(count)));
