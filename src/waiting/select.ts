import { checkObject } from "../core/checks.js";
import { mistake } from "../core/errors.js";
import { abortReason, throwIfAborted } from "../core/lifetime.js";
import { checkSameCopy } from "../core/seam.js";
import { type Case, PromiseCase, PutCase, TakeCase } from "./cases.js";
import { BusInbox, INBOX, type Inbox, InboxPutting, type WritableInbox, whyClosed } from "./inbox.js";
import { checkWaitOptions, type WaitOptions, wait } from "./wait.js";
import { statesKnown } from "./watch.js";

/** An event and the key of its inbox. Testing `key` narrows `event`. */
type Selected<Inboxes> = {
  [Key in keyof Inboxes]: Inboxes[Key] extends Inbox<infer E> ? { key: `${Key & (string | number)}`; event: E } : never;
}[keyof Inboxes];

type Putting<E extends object> = ReturnType<WritableInbox<E>["putting"]>;

type Selectable = Inbox | Putting<object> | PromiseLike<unknown>;

type EventOf<Given> = Given extends Inbox<infer E> ? E : Given extends Putting<infer E> ? E : Awaited<Given>;

/** Like `Selected`, for the puts and promises. `event` is the event that was put, or the promise's value. */
type SelectedOther<Cases> = {
  [Key in keyof Cases]: Cases[Key] extends Inbox<infer _>
    ? never
    : { key: `${Key & (string | number)}`; event: EventOf<Cases[Key]> };
}[keyof Cases];

interface SelectResult {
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
export function select(given: Record<string, Selectable>, options: WaitOptions = {}): Promise<SelectResult> {
  const keys = keysOf(given);
  const cases = keys.map((key) => toCase(given[key], key));
  checkWaitOptions(options, "select()");
  const hasPromises = cases.some(isPromise);
  // Promises are watched only after the checks, so that a wrong call has no effect. They are watched even if the signal
  // has aborted, because the abort may have rejected them, and those rejections need a handler.
  if (hasPromises) watchPromises(cases);
  const { signal } = options;
  if (signal?.aborted) return Promise.reject(abortReason(signal));

  const ready = firstInTurn(cases);
  if (!ready) return waitForOne(cases, options);
  if (hasPromises && promiseMayGoBefore(ready, cases)) return pickOnceKnown(cases, options);
  try {
    return Promise.resolve(perform(ready, cases));
  } catch (reason) {
    return Promise.reject(reason);
  }
}

// Reading the argument

function keysOf(given: unknown): string[] {
  checkObject(given, "inboxes");
  const keys = Object.keys(given);
  if (keys.length === 0 || Array.isArray(given) || given instanceof BusInbox || given instanceof InboxPutting) {
    mistake("inboxes", "an object of one inbox, put or promise or more, such as { hit, quit }", given);
  }
  return keys;
}

function toCase(value: unknown, key: string): Case {
  if (value instanceof BusInbox) return new TakeCase(key, value);
  if (value instanceof InboxPutting) return new PutCase(key, value.inbox, value.event);
  if (hasThen(value)) return new PromiseCase(key, value);
  checkSameCopy(value, `inboxes.${key}`, INBOX);
  return mistake(`inboxes.${key}`, "what inbox() returned, what putting() returned, or a promise", value);
}

const hasThen = (value: unknown): value is PromiseLike<unknown> =>
  typeof (value as PromiseLike<unknown> | undefined)?.then === "function";

// Taking turns

const isPromise = (each: Case): each is PromiseCase => each instanceof PromiseCase;

function watchPromises(cases: readonly Case[]): void {
  const firstRank = cases.reduce((last, { rank }) => Math.max(last, rank.valueForNewPromise), 0);
  for (const each of cases) if (isPromise(each)) each.watch.start(firstRank);
}

/** Of the cases that are ready, the one that has gone longest without being selected. */
function firstInTurn(cases: readonly Case[]): Case | undefined {
  let first: Case | undefined;
  for (const each of cases) if (each.isReady() && (!first || each.rank.value < first.rank.value)) first = each;
  return first;
}

/** Whether a promise whose state is unknown would go before `ready`, should it prove to be settled already. */
function promiseMayGoBefore(ready: Case, cases: readonly Case[]): boolean {
  const rivals = cases.filter((each) => each === ready || (isPromise(each) && each.watch.state === "unknown"));
  return rivals.reduce((first, each) => (each.rank.value < first.rank.value ? each : first)) !== ready;
}

function sendToBack(chosen: Case, cases: readonly Case[]): void {
  const lastRank = cases.reduce((last, { rank }) => Math.max(last, rank.value), 0) + 1;
  chosen.rank.value = lastRank;
  if (isPromise(chosen) && chosen.isNew) for (const { rank } of cases) rank.valueForNewPromise = lastRank;
}

// Doing one case

function perform(ready: Case, cases: readonly Case[]): SelectResult {
  sendToBack(ready, cases);
  return { key: ready.key, event: ready.perform() };
}

/** Picks a case after waiting to learn which promises are already settled. A promise cannot be asked synchronously. */
async function pickOnceKnown(cases: readonly Case[], options: WaitOptions): Promise<SelectResult> {
  const { timeout, signal } = options;
  await statesKnown();
  throwIfAborted(signal);
  const ready = firstInTurn(cases);
  return ready ? perform(ready, cases) : waitForOne(cases, { timeout, signal });
}

/** Waits for the first of `cases`, of which none is ready. */
function waitForOne(cases: readonly Case[], options: WaitOptions): Promise<SelectResult> {
  const { signal } = options;
  let open = cases.filter((each) => !each.isClosed()).length;
  if (open === 0) return Promise.reject(whyAllClosed(cases, signal));
  const describeWanted = (): string => cases.map((each) => each.describe()).join(" or ");
  return wait<SelectResult>(
    options,
    describeWanted,
    (resolve, reject) => {
      const closed = (): void => {
        if (--open === 0) reject(whyAllClosed(cases, signal));
      };
      const leaves = cases.map((each) =>
        each.join({
          give: (event) => {
            sendToBack(each, cases);
            resolve({ key: each.key, event });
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
    (cases[0] as Case).advice,
  );
}

/** A promise never closes, so these are all takes and puts. */
function whyAllClosed(cases: readonly Case[], signal: AbortSignal | undefined): unknown {
  const inboxes = cases.map((each) => (each as TakeCase | PutCase).inbox);
  return whyClosed(inboxes, signal, cases.some((each) => each instanceof PutCase) ? "put" : "take");
}
