import { EventfallError } from "../../core/errors.js";
import type { Reporter, Status } from "../../support/reporter.js";
import { Room } from "../../support/room.js";
import { randomName } from "../wire.js";
import type { Tally } from "./format.js";

/** What the `status` of a link on a port emits. */
export interface LinkStatus extends Status {
  /** The link has reached its `highWaterMark`, and `count` events have no receipt. */
  behind: [count: number];
  /** The link was behind, and has room again. */
  drain: [];
}

/** An ask and its receipt are two messages, which is 2% more at this spacing. */
const MAX_EVENTS_PER_ASK = 100;
/** How long a link that is behind waits for a receipt, in milliseconds. */
const PATIENCE = 5000;
const NO_RECEIPT = -1;

const linkClosed = (): EventfallError =>
  new EventfallError(
    "ERR_CLOSED",
    "The link is closed, so it sends no more events. Stop publishing, or make a new link.",
  );

/** Counts the events that the other side has not read yet, and tells producers of it. It holds no event back. */
export class PortBacklog {
  readonly #name = randomName();
  readonly #room = new Room(() => this.#limit - this.#sent);
  readonly #eventsPerAsk: number;
  #sent = 0;
  /** The highest count in any receipt, so among several receivers that of the fastest. */
  #confirmed = NO_RECEIPT;
  /** The link is behind when it has sent this many. */
  #limit: number;
  #patience = PATIENCE;
  #timer: ReturnType<typeof setTimeout> | undefined;
  #isBehind = false;
  #isClosed = false;

  constructor(
    readonly highWaterMark: number,
    readonly post: (tally: Tally) => void,
    readonly reporter: Reporter<LinkStatus>,
  ) {
    this.#limit = highWaterMark;
    // The receiver still has half to work on while a receipt is on its way.
    this.#eventsPerAsk = Math.min(Math.ceil(highWaterMark / 2), MAX_EVENTS_PER_ASK);
  }

  room(signal: AbortSignal | undefined): Promise<void> {
    return this.#isClosed ? Promise.reject(linkClosed()) : this.#room.wait(1, signal);
  }

  ask(): void {
    this.post({ kind: "ask", sender: this.#name, count: this.#sent });
  }

  /** An event has been posted. */
  added(): void {
    this.#sent++;
    this.#room.used();
    if (this.#sent % this.#eventsPerAsk === 0) this.ask();
    this.#tellProducers();
  }

  confirm({ sender, count }: Tally): void {
    if (sender !== this.#name || count <= this.#confirmed || count > this.#sent) return;
    this.#confirmed = count;
    this.#patience = PATIENCE;
    this.#moveLimit(count + this.highWaterMark);
  }

  close(): void {
    this.#isClosed = true;
    clearTimeout(this.#timer);
    this.#room.refuse(linkClosed());
  }

  /** Silence may mean a busy receiver, one that has gone, or one that gives no receipts. No wait may last for ever. */
  #giveWay(): void {
    const givesReceipts = this.#confirmed !== NO_RECEIPT;
    // Even with no patience producers wait for a timer, or they would never yield, and a late receipt would go unread.
    if (!givesReceipts) this.#patience = 0;
    this.#moveLimit(this.#sent + (givesReceipts ? 1 : this.highWaterMark));
    // A receiver that has only just joined has seen no ask.
    this.ask();
  }

  #moveLimit(limit: number): void {
    this.#limit = limit;
    clearTimeout(this.#timer);
    this.#timer = undefined;
    this.#room.offer();
    this.#tellProducers();
  }

  #tellProducers(): void {
    const isBehind = this.#sent >= this.#limit;
    if (isBehind && this.#timer === undefined) {
      this.#timer = setTimeout(() => this.#giveWay(), this.#patience);
      // A browser's timer is a number.
      this.#timer.unref?.();
    }
    if (isBehind === this.#isBehind) return;
    this.#isBehind = isBehind;
    if (isBehind) this.reporter.emit("behind", this.#sent - Math.max(this.#confirmed, 0));
    else this.reporter.emit("drain");
  }
}
