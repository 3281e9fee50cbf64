import { LongPress } from "../events/pointer.js";
import type { Hover } from "./hover.js";
import type { Press } from "./press.js";

const LONG = 500;

/** Sends a `LongPress` if `press` is still a tap after a while. The result calls that off. */
export function awaitLongPress(press: Press, hover: Hover, onConsumed: () => void): () => void {
  const { target, act } = press;
  return target.scene.steps.after(LONG, () => {
    if (!press.isTap || !target.remains()) return;
    press.isTap = false;
    if (act.tellWitnesses(new LongPress(hover.last), target.nodes)) onConsumed();
  });
}
