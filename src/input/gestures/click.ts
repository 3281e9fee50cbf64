import type { BusId } from "../../core/keys.js";
import type { Ancestry } from "../../routing/outlet.js";
import { Click } from "../events/pointer.js";
import type { Press } from "./press.js";
import { distance, type Sample, sharedNodes } from "./scene.js";

/** The most milliseconds from one click to the press of the next, if they are to count up. */
const QUICK = 500;
/** How many CSS pixels apart they may be. A finger or a pen does not land twice on one spot. */
const NEAR = { mouse: 5, other: 30 } as const;
/** Fingers that land within this many milliseconds are one gesture. */
const TOGETHER = 250;

interface Counted {
  readonly sample: Sample;
  /** The node, and then the layers that saw the press. */
  readonly takers: readonly (BusId | undefined)[];
  readonly count: number;
}

/** Turns presses into clicks, and counts those that come in a row. */
export class Clicks {
  #last: Counted | undefined;

  /** A press has ended, with the pointer at `sample` and over `over`. */
  release(press: Press, sample: Sample, over: Ancestry): boolean {
    const nodes = press.isTap && press.target.remains() ? sharedNodes(press.target.nodes, over) : [];
    const takers = [nodes[0], ...press.act.witnesses];
    const count = this.#last && follows(this.#last, press.start, takers) ? this.#last.count + 1 : 1;
    this.#last = nodes.length > 0 ? { sample, takers, count } : undefined;
    return press.act.tellWitnesses(new Click({ ...sample, count }), nodes);
  }
}

function follows({ sample, takers }: Counted, start: Sample, takersNow: Counted["takers"]): boolean {
  return (
    start.pointerType === sample.pointerType &&
    start.time - sample.time <= QUICK &&
    distance(start, sample) <= (start.pointerType === "mouse" ? NEAR.mouse : NEAR.other) &&
    takers.length === takersNow.length &&
    takers.every((taker, index) => taker === takersNow[index])
  );
}

export const areOnOneNode = (a: Press, b: Press): boolean => a.target.nodes[0] === b.target.nodes[0];
export const landedTogether = (a: Press, b: Press): boolean => Math.abs(a.start.time - b.start.time) <= TOGETHER;

/** Two fingers on one node are no tap. The exception is one that taps beside another which has long been there. */
export function fingerLanded(finger: Press, others: readonly Press[]): void {
  for (const other of others.filter((each) => areOnOneNode(finger, each))) {
    other.isTap = false;
    if (landedTogether(finger, other)) finger.isTap = false;
  }
}

/** A finger that stays still while its partner moves is the anchor of a gesture, and no tap. */
export function fingerDragged(finger: Press, others: readonly Press[]): void {
  for (const other of others) {
    if (areOnOneNode(finger, other) || landedTogether(finger, other)) other.isTap = false;
  }
}
