import { threadId } from "node:worker_threads";
import { mainBus } from "eventfall/worker";
import { OutOfStock, Reply } from "../events.js";

export function measure(point, factor) {
  if (factor < 0) throw new OutOfStock("none left");
  mainBus.publish(new Reply(threadId), mainBus.currentId);
  return new Reply(point.length * factor);
}
