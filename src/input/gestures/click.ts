import type { BusId } from "../../core/keys.js";
import type { Ancestry } from "../../routing/outlet.js";
import { isBackdrop, noNode, SCENE } from "../channel.js";
import { Click } from "../events/pointer.js";
import type { Press } from "./press.js";
import { distance, type PointerSample, sharedNodes } from "./scene.js";

/** The most milliseconds from one click to the next press in a double click. */
const MAX_CLICK_DELAY = 500;
/** The most CSS pixels between the two clicks of a double click. A finger or a pen is less precise than a mouse. */
const MAX_CLICK_DISTANCE = { mouse: 5, other: 30 } as const;
/** Fingers that land within this many milliseconds are one gesture. */
const MAX_LANDING_DELAY = 250;

interface CountedClick {
  readonly sample: PointerSample;
  /** The clicked node, followed by the layers that got the press. A double click needs the same list twice. */
  readonly recipients: readonly (BusId | undefined)[];
  readonly count: number;
}

/** Turns presses into clicks, and counts those that come in a row. */
export class Clicks {
  #last: CountedClick | undefined;

  /**
   * Sends a `Click` if the press that has just ended was one. `over` is the ancestry of the node now under the pointer.
   */
  release(press: Press, sample: PointerSample, over: Ancestry): boolean {
    const nodes = clickedNodes(press, over);
    const { witnesses } = press.act;
    // A node's double click still counts if its first click has pushed a layer, as selecting it may do.
    const recipients = witnesses.includes(SCENE) && !isBackdrop(nodes) ? [nodes[0]] : [nodes[0], ...witnesses];
    const count = this.#last && follows(this.#last, press.start, recipients) ? this.#last.count + 1 : 1;
    this.#last = nodes.length > 0 ? { sample, recipients, count } : undefined;
    return press.act.sendToWitnesses(new Click({ ...press.scene.locate(sample), count }), nodes);
  }
}

/** The nodes that contain both the press and its release. The list is empty if the press is not a click. */
function clickedNodes(press: Press, over: Ancestry): Ancestry {
  if (!press.isTap || over.length === 0 || !press.remains()) return [];
  const shared = sharedNodes(press.nodes, over);
  return shared.length > 0 ? shared : noNode(press.scene.outlet);
}

function follows(
  { sample, recipients }: CountedClick,
  start: PointerSample,
  recipientsNow: CountedClick["recipients"],
): boolean {
  return (
    start.pointerType === sample.pointerType &&
    start.time - sample.time <= MAX_CLICK_DELAY &&
    distance(start, sample) <= (start.pointerType === "mouse" ? MAX_CLICK_DISTANCE.mouse : MAX_CLICK_DISTANCE.other) &&
    recipients.length === recipientsNow.length &&
    recipients.every((recipient, index) => recipient === recipientsNow[index])
  );
}

export const areOnOneNode = (a: Press, b: Press): boolean => a.nodes[0] === b.nodes[0];
export const landedTogether = (a: Press, b: Press): boolean =>
  Math.abs(a.start.time - b.start.time) <= MAX_LANDING_DELAY;

/**
 * When a second finger lands on a node, the first can no longer be a tap. The second can, unless both landed together.
 */
export function fingerLanded(finger: Press, others: readonly Press[]): void {
  for (const other of others.filter((each) => areOnOneNode(finger, each))) {
    other.isTap = false;
    if (landedTogether(finger, other)) finger.isTap = false;
  }
}

/**
 * When one finger drags, a still finger on the same node, or one that landed with it, is part of the gesture and not a
 * tap.
 */
export function fingerDragged(finger: Press, others: readonly Press[]): void {
  for (const other of others) {
    if (areOnOneNode(finger, other) || landedTogether(finger, other)) other.isTap = false;
  }
}
