import { checkObject } from "../core/checks.js";
import { mistake } from "../core/errors.js";
import { checkSameCopy } from "../core/seam.js";
import { type Case, PromiseCase, PutCase, TakeCase } from "./cases.js";
import { BusInbox, INBOX, type Inbox, InboxPutting, type Putting, whyClosed } from "./inbox.js";
import { checkWaitOptions, type WaitOptions, wait } from "./wait.js";
import { statesKnown } from "./watch.js";

/** An event and the key of its inbox. Testing `key` narrows `event`. */
export type Selected<Inboxes> = {
  [Key in keyof Inboxes]: Inboxes[Key] extends Inbox<infer E> ? { key: `${Key & (string | number)}`; event: E } : never;
}[keyof Inboxes];

type Selectable = Inbox | Putting<object> | PromiseLike<unknown>;

type EventOf<Given> = Given extends Inbox<infer E> ? E : Given extends Putting<infer E> ? E : Awaited<Given>;

/** As `Selected`, for the keys that it leaves out. `event` is the event that was put, or the promise's value. */
type SelectedOther<Cases> = {
  [Key in keyof Cases]: Cases[Key] extends Inbox<infer _>
    ? never
    : { key: `${Key & (string | number)}`; event: EventOf<Cases[Key]> };
}[keyof Cases];

interface Outcome {
  key: string;
  event: unknown;
}

// Inboxes alone have a signature of their own, so that code which is generic over them gets a plain `Selected`.
/** Takes one event from one of the inboxes, and leaves the others as they are. Those that are ready take turns. */
export function select<Inboxes extends Record<keyof Inboxes, Inbox>>(
  inboxes: Inboxes,
  options?: WaitOptions,
): Promise<Selected<Inboxes>>;
/**
 * Does exactly one of its cases: a take from an inbox, a put of `box.putting(event)`, or a wait for a promise. Those
 * that are ready take turns.
 */
export function select<Cases extends Record<keyof Cases, Selectable>>(
  cases: Cases,
  options?: WaitOptions,
): Promise<Selected<Cases> | SelectedOther<Cases>>;
export function select(given: Record<string, Selectable>, options: WaitOptions = {}): Promise<Outcome> {
  const keys = keysOf(given);
  const values = keys.map((key) => checked(given[key], key));
  checkWaitOptions(options, "select()");
  // After the checks, since this subscribes to promises. Before the signal, whose abort may well have rejected them.
  const cases = values.map((value, index) => toCase(value, keys[index] as string));
  const { signal } = options;
  if (signal?.aborted) return Promise.reject(signal.reason);

  if (cases.some(isNewPromise)) placeNewPromises(cases);
  const ready = firstInTurn(cases);
  if (!ready) return waitForOne(keys, cases, options);
  if (cases.some((each) => mayGoBefore(each, ready, cases))) return pickOnceKnown(keys, cases, options);
  try {
    return Promise.resolve(perform(ready, keys, cases));
  } catch (reason) {
    return Promise.reject(reason);
  }
}

// Reading the argument

type Checked = BusInbox | InboxPutting | PromiseLike<unknown>;

function keysOf(given: unknown): string[] {
  checkObject(given, "inboxes");
  const keys = Object.keys(given);
  if (keys.length === 0 || Array.isArray(given) || given instanceof BusInbox || given instanceof InboxPutting) {
    mistake("inboxes", "an object of one inbox, put or promise or more, such as { hit, quit }", given);
  }
  return keys;
}

function checked(value: unknown, key: string): Checked {
  if (value instanceof BusInbox || value instanceof InboxPutting) return value;
  if (typeof (value as PromiseLike<unknown> | undefined)?.then === "function") return value as PromiseLike<unknown>;
  checkSameCopy(value, `inboxes.${key}`, INBOX);
  return mistake(`inboxes.${key}`, "what inbox() returned, what putting() returned, or a promise", value);
}

function toCase(value: Checked, key: string): Case {
  if (value instanceof BusInbox) return new TakeCase(value);
  if (value instanceof InboxPutting) return new PutCase(value.inbox, value.event);
  return new PromiseCase(value, key);
}

// Taking turns

const isNewPromise = (each: Case): boolean => each instanceof PromiseCase && each.isNew;

function placeNewPromises(cases: readonly Case[]): void {
  const place = cases.reduce((last, { turn }) => Math.max(last, turn.placeOfNewPromise), 0);
  for (const each of cases) if (isNewPromise(each)) each.turn.place = place;
}

/** Of the cases that are ready, the one that has gone longest without being selected. */
function firstInTurn(cases: readonly Case[]): Case | undefined {
  let first: Case | undefined;
  for (const each of cases) if (each.isReady() && (!first || each.turn.place < first.turn.place)) first = each;
  return first;
}

/** Whether `each` is a promise that goes before `ready`, should it prove to be settled already. */
function mayGoBefore(each: Case, ready: Case, cases: readonly Case[]): boolean {
  if (!(each instanceof PromiseCase) || each.watch.state !== "unknown") return false;
  if (each.turn.place !== ready.turn.place) return each.turn.place < ready.turn.place;
  return cases.indexOf(each) < cases.indexOf(ready);
}

function sendToBack(chosen: Case, cases: readonly Case[]): void {
  const place = cases.reduce((last, { turn }) => Math.max(last, turn.place), 0) + 1;
  chosen.turn.place = place;
  if (isNewPromise(chosen)) for (const { turn } of cases) turn.placeOfNewPromise = place;
}

// Doing one case

function perform(ready: Case, keys: readonly string[], cases: readonly Case[]): Outcome {
  sendToBack(ready, cases);
  return { key: keys[cases.indexOf(ready)] as string, event: ready.perform() };
}

/** Picks when it is known which promises are settled. No promise tells that at once. */
async function pickOnceKnown(keys: readonly string[], cases: readonly Case[], options: WaitOptions): Promise<Outcome> {
  const { timeout, signal } = options;
  await statesKnown();
  if (signal?.aborted) throw signal.reason;
  const ready = firstInTurn(cases);
  return ready ? perform(ready, keys, cases) : waitForOne(keys, cases, { timeout, signal });
}

/** Waits for the first of `cases`, of which none is ready. */
function waitForOne(keys: readonly string[], cases: readonly Case[], options: WaitOptions): Promise<Outcome> {
  const { signal } = options;
  let open = cases.filter((each) => !each.isClosed()).length;
  if (open === 0) return Promise.reject(whyAllClosed(cases, signal));
  const describeWanted = (): string => cases.map((each) => each.describe()).join(" or ");
  return wait<Outcome>(
    options,
    describeWanted,
    (resolve, reject) => {
      const closed = (): void => {
        if (--open === 0) reject(whyAllClosed(cases, signal));
      };
      const leaves = cases.map((each, index) =>
        each.join({
          give: (event) => {
            sendToBack(each, cases);
            resolve({ key: keys[index] as string, event });
          },
          fail: (reason) => {
            sendToBack(each, cases);
            reject(reason);
          },
          closed,
        }),
      );
      return () => {
        for (const leave of leaves) leave();
      };
    },
    (cases[0] as Case).cure,
  );
}

/** A promise never closes, so these are all takes and puts. */
function whyAllClosed(cases: readonly Case[], signal: AbortSignal | undefined): unknown {
  const inboxes = cases.map((each) => (each as TakeCase | PutCase).inbox);
  return whyClosed(inboxes, signal, cases.some((each) => each instanceof PutCase) ? "put" : "take");
}
