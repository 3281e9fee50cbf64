// Both ends of the port benchmark in a browser: the page, and its Web Worker. It runs as a bundle.
import { joinPort, type PortContender } from "./port-sides.js";
import { farSide, type Join, nearSide, type Pace } from "./traffic.js";

const join = (contender: PortContender, port: Worker): Join =>
  joinPort(contender, port, (take) => port.addEventListener("message", ({ data }) => take(data)));

interface Settings {
  contender: PortContender;
  pace: Pace;
  time: number;
}

/** `source` is this bundle. */
function measure(source: string, { contender, pace, time }: Settings): Promise<number> {
  const worker = new Worker(URL.createObjectURL(new Blob([source])), { name: contender });
  // A timer would wait at least 4 ms.
  const { port1, port2 } = new MessageChannel();
  const nextTurn = (): Promise<unknown> =>
    new Promise((resolve) => {
      port1.onmessage = resolve;
      port2.postMessage(0);
    });
  return nearSide(join(contender, worker), pace, nextTurn, time);
}

if (typeof document === "undefined") void farSide(join(self.name as PortContender, self as unknown as Worker));
else Object.assign(globalThis, { measure });
