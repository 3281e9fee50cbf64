import { EventfallError } from "../../core/errors.js";
import type { Bytes } from "./format.js";
import { CLOSED, isLikeBrowsers, OPEN, type Socket } from "./socket.js";

/** The memory that a waiting message takes beside its bytes. In `ws` that is 320 to 420 bytes of heap. */
const MESSAGE_OVERHEAD = 512;
/** The default for `maxUnsent`, unless four times `maxBytes` is more. */
const DEFAULT_LIMIT = 4 * 1024 * 1024;
/** With the default limit, a smaller overhead is counted, so that a burst of 50,000 small events still fits. */
const DEFAULT_OVERHEAD = 64;

/**
 * Sends events on a socket. Until the other side has greeted, they are held here, since a socket drops messages that
 * nobody listens to, as while a login is being checked. After that each event is sent at once, so closing the socket
 * loses none.
 */
export class Outbox {
  readonly #socket: Socket;
  readonly #onBroken: (cause: unknown) => void;
  readonly #limit: number;
  readonly #overhead: number;
  /**
   * Whether the largest burst is left out of the limit. A browser sends nothing until the current task ends, so a burst
   * does not show that the other side is slow.
   */
  readonly #excusesBurst: boolean;
  #held: Bytes[] | undefined = [];
  /** The size of each event that is held or in the socket's buffer, oldest first. */
  readonly #waiting: number[] = [];
  #waitingBytes = 0;
  /**
   * The bytes left waiting in the current task, and the most that any one task has left since the buffer was last
   * empty.
   */
  #burst = 0;
  #largestBurst = 0;

  /** `onBroken` is given what the socket's `send` throws. */
  constructor(socket: Socket, maxBytes: number, maxUnsent: number | undefined, onBroken: (cause: unknown) => void) {
    this.#socket = socket;
    this.#onBroken = onBroken;
    this.#limit = maxUnsent ?? Math.max(DEFAULT_LIMIT, 4 * maxBytes);
    this.#overhead = maxUnsent === undefined ? DEFAULT_OVERHEAD : MESSAGE_OVERHEAD;
    this.#excusesBurst = maxUnsent === undefined && isLikeBrowsers(socket);
  }

  /**
   * Holds or sends an event. Returns false if the socket is closing. Throws if there is no room, or if `send` throws.
   */
  add(message: Bytes): boolean {
    if (this.#socket.readyState !== OPEN && !this.#held) return false;
    // Skip the check when nothing is waiting. That is the usual case, and a broadcast comes here once for each link.
    if (this.#waitingBytes > 0) this.#checkRoom();
    if (this.#held) this.#held.push(message);
    else this.#socket.send(message);
    if (this.#held || this.#socket.bufferedAmount > 0) this.#noteWaiting(message.length);
    return true;
  }

  /** Sends a message without counting it, such as a hello or a ping. It is dropped if the socket is not open. */
  sendNow(message: Bytes): void {
    try {
      if (this.#socket.readyState === OPEN) this.#socket.send(message);
    } catch (cause) {
      this.#onBroken(cause);
    }
  }

  /** Sends what is held, and holds nothing from now on. */
  release(): void {
    if (this.#socket.readyState !== OPEN) return;
    // A `send` that throws ends the link, which drops what is held.
    for (const message of this.#held ?? []) if (this.#held) this.sendNow(message);
    this.#held = undefined;
  }

  /**
   * Stops counting the events that the socket has sent. A socket reports only how many bytes it still has, and those
   * belong to the newest events.
   */
  forgetSent(): void {
    if (this.#held || this.#waitingBytes === 0) return;
    const { bufferedAmount } = this.#socket;
    let count = 0;
    for (const size of this.#waiting) {
      if (this.#waitingBytes - size < bufferedAmount) break;
      this.#waitingBytes -= size;
      count++;
    }
    if (count > 0) this.#waiting.splice(0, count);
    if (this.#waiting.length === 0) this.#burst = this.#largestBurst = 0;
  }

  /** How many events are held. */
  get held(): number {
    return this.#held?.length ?? 0;
  }

  /** How many events the socket has taken, and may not have sent on. */
  countBuffered(): number {
    if (this.#held) return 0;
    // `ws` empties its buffer when the connection breaks, so for a closed `ws` socket the earlier count is kept.
    if (this.#socket.readyState !== CLOSED || isLikeBrowsers(this.#socket)) this.forgetSent();
    return this.#waiting.length;
  }

  /** Lets go of all that waits, since the user may keep a link that has ended. */
  clear(): void {
    this.#held = undefined;
    this.#waiting.length = this.#waitingBytes = 0;
  }

  #checkRoom(): void {
    this.forgetSent();
    const bytes = this.#held ? this.#waitingBytes : this.#socket.bufferedAmount;
    const unsent = bytes + this.#waiting.length * this.#overhead;
    const excused = this.#excusesBurst ? this.#largestBurst : 0;
    if (unsent - excused <= this.#limit) return;
    let why = "it reads too slowly, or has gone";
    if (this.#held) why = "it has not greeted yet";
    else if (this.#largestBurst - excused > unsent / 2) why = "most were published in one burst";
    const text = `An event was not sent, as over ${this.#limit} bytes wait for the other side: ${why}.`;
    throw new EventfallError("ERR_QUEUE_FULL", `${text} Send less, or raise maxUnsent.`);
  }

  #noteWaiting(size: number): void {
    this.#waiting.push(size);
    this.#waitingBytes += size;
    if (this.#burst === 0) setTimeout(() => (this.#burst = 0));
    this.#burst += size + this.#overhead;
    this.#largestBurst = Math.max(this.#largestBurst, this.#burst);
  }
}
