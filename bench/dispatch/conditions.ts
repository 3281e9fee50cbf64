import { type Counted, newEventClass, newHandler } from "./fixtures.js";
import type { Workload } from "./workload.js";

const isAt = (event: Counted, place: number): boolean => event.at === place;

/** 2,000 actions, each with a condition and an argument. One of them passes. */
export function conditions(): Workload {
  const Aimed = newEventClass();
  const handler = newHandler();
  return {
    title: "2,000 conditional actions",
    work: 1,
    onBus(bus) {
      for (let place = 0; place < 2000; place++) bus.on(Aimed, handler, { condition: isAt, conditionArgs: [place] });
      return (left) => {
        while (left-- > 0) bus.publish(new Aimed(left % 2000));
      };
    },
    idioms: {
      "one emitter": (newEmitter) => {
        const emitter = newEmitter();
        for (let place = 0; place < 2000; place++) {
          emitter.on("event", (event) => {
            if (isAt(event, place)) handler(event);
          });
        }
        return (left) => {
          while (left-- > 0) emitter.emit("event", new Aimed(left % 2000));
        };
      },
    },
  };
}
