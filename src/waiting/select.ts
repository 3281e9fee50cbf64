import { checkObject } from "../core/checks.js";
import { mistake } from "../core/errors.js";
import { checkSameCopy } from "../core/seam.js";
import { BusInbox, INBOX, type Inbox, whyClosed } from "./inbox.js";
import { checkWaitOptions, type WaitOptions, wait } from "./wait.js";

/** An event and the key of its inbox. Testing `key` narrows `event`. */
export type Selected<Inboxes> = {
  [Key in keyof Inboxes]: Inboxes[Key] extends Inbox<infer E> ? { key: `${Key & (string | number)}`; event: E } : never;
}[keyof Inboxes];

interface Taken {
  key: string;
  event: object;
}

/** Takes one event from one of the inboxes, and leaves the others as they are. Those that are ready take turns. */
export function select<Inboxes extends Record<keyof Inboxes, Inbox>>(
  inboxes: Inboxes,
  options?: WaitOptions,
): Promise<Selected<Inboxes>>;
export function select(given: Record<string, Inbox>, options: WaitOptions = {}): Promise<Taken> {
  const keys = keysOf(given);
  const inboxes = keys.map((key) => toInbox(given[key], key));
  checkWaitOptions(options, "select()");
  const { signal } = options;
  if (signal?.aborted) return Promise.reject(signal.reason);

  const taken = (index: number, event: object): Taken => {
    sendToBack(inboxes[index] as BusInbox, inboxes);
    return { key: keys[index] as string, event };
  };
  const ready = firstInTurn(inboxes);
  if (ready) return Promise.resolve(taken(inboxes.indexOf(ready), ready.events.shift() as object));

  let open = inboxes.filter((each) => !each.closed).length;
  if (open === 0) return Promise.reject(whyClosed(inboxes, signal));
  const describeWanted = (): string => inboxes.map((each) => each.describe()).join(" or ");
  return wait(options, describeWanted, (resolve, reject) => {
    const closed = (): void => {
      if (--open === 0) reject(whyClosed(inboxes, signal));
    };
    const leaves = inboxes.map((each, index) =>
      each.takers.join({ give: (event) => resolve(taken(index, event)), closed }),
    );
    return () => {
      for (const leave of leaves) leave();
    };
  });
}

function keysOf(inboxes: unknown): string[] {
  checkObject(inboxes, "inboxes");
  const keys = Object.keys(inboxes);
  if (keys.length === 0 || Array.isArray(inboxes) || inboxes instanceof BusInbox) {
    mistake("inboxes", "an object of one inbox or more, such as { hit, quit }", inboxes);
  }
  return keys;
}

function toInbox(value: unknown, key: string): BusInbox {
  if (value instanceof BusInbox) return value;
  checkSameCopy(value, `inboxes.${key}`, INBOX);
  return mistake(`inboxes.${key}`, "what inbox() returned", value);
}

/** Of the inboxes that hold an event, the one that has gone longest without being selected. */
function firstInTurn(inboxes: readonly BusInbox[]): BusInbox | undefined {
  let first: BusInbox | undefined;
  for (const each of inboxes) if (each.size > 0 && (!first || each.turn < first.turn)) first = each;
  return first;
}

function sendToBack(chosen: BusInbox, inboxes: readonly BusInbox[]): void {
  chosen.turn = inboxes.reduce((last, each) => Math.max(last, each.turn), 0) + 1;
}
