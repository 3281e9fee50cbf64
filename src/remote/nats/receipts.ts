import { headers, type Msg, type Subscription } from "@nats-io/transport-node";
import type { ConnectionWatch } from "./connection.js";

/** What came of sending a message to a stream. */
export type Receipt =
  | { readonly sequence: number }
  | { readonly fault: "no stream" | "may pass" | "full" | "refused"; readonly cause: Error };

/** A message with no answer for between one and two of these, in milliseconds, is taken to be lost. */
const PATIENCE = 5000;
const NO_RESPONDERS = 503;
export const KEY_HEADER = "Nats-Msg-Id";

interface Unanswered {
  readonly subject: string;
  readonly settle: (receipt: Receipt) => void;
  isOld: boolean;
}

/**
 * Sends messages to streams, and matches the server's answers to them. The client's own `publish` makes a timer and
 * errors with stacks for each message, and waits out its timeout on a connection that it knows to be lost.
 */
export class Receipts {
  readonly #inbox: string;
  readonly #subscription: Subscription;
  readonly #unanswered = new Map<number, Unanswered>();
  readonly #sweeps: NodeJS.Timeout;
  #last = 0;

  constructor(readonly watch: ConnectionWatch) {
    this.#inbox = `${watch.newInbox()}.`;
    this.#subscription = watch.connection.subscribe(`${this.#inbox}*`, {
      callback: (cause, message) => (cause ? this.#fail({ fault: "refused", cause }) : this.#receive(message)),
    });
    this.#sweeps = setInterval(() => this.#sweep(), PATIENCE).unref();
  }

  /** `key` lets the server know a repeat. */
  send(subject: string, data: Uint8Array, key: string | undefined): Promise<Receipt> {
    return new Promise((settle) => {
      try {
        const fields = key === undefined ? undefined : headers();
        fields?.set(KEY_HEADER, key as string);
        this.watch.connection.publish(subject, data, { reply: this.#inbox + ++this.#last, headers: fields });
        this.#unanswered.set(this.#last, { subject, settle, isOld: false });
      } catch (cause) {
        settle({ fault: "refused", cause: cause as Error });
      }
    });
  }

  /** No answer will come to what has been sent. */
  lost(): void {
    this.#fail({ fault: "may pass", cause: new Error("the connection was lost") });
  }

  denied(subject: string, cause: Error): void {
    this.#fail({ fault: "refused", cause }, (each) => each.subject === subject);
  }

  close(): void {
    clearInterval(this.#sweeps);
    this.#subscription.unsubscribe();
    this.lost();
  }

  #receive(message: Msg): void {
    const number = Number(message.subject.slice(this.#inbox.length));
    this.#unanswered.get(number)?.settle(toReceipt(message));
    this.#unanswered.delete(number);
  }

  #sweep(): void {
    if (this.#unanswered.size === 0) return;
    this.#fail({ fault: "may pass", cause: new Error("it did not answer") }, ({ isOld }) => isOld);
    for (const each of this.#unanswered.values()) each.isOld = true;
  }

  #fail(receipt: Receipt, applies: (each: Unanswered) => boolean = () => true): void {
    for (const [number, each] of this.#unanswered) {
      if (!applies(each)) continue;
      this.#unanswered.delete(number);
      each.settle(receipt);
    }
  }
}

function toReceipt(message: Msg): Receipt {
  if (message.headers?.code === NO_RESPONDERS) return { fault: "no stream", cause: new Error("no stream takes it") };
  try {
    const { seq, error } = message.json<{ seq?: number; error?: { code: number; description: string } }>();
    if (error) {
      const cause = new Error(error.description);
      if (/^maximum .* exceeded/.test(error.description)) return { fault: "full", cause };
      return { fault: error.code >= 500 ? "may pass" : "refused", cause };
    }
    if (typeof seq === "number") return { sequence: seq };
  } catch {
    // The same fault as JSON that is no receipt.
  }
  return { fault: "may pass", cause: new Error("something other than its stream answered") };
}
