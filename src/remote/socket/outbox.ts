import { EventfallError } from "../../core/errors.js";
import type { Bytes } from "./format.js";
import { isLikeBrowsers, OPEN, type Socket } from "./socket.js";
import { SocketBuffer } from "./socket-buffer.js";

/** The memory that a waiting message takes beside its bytes. In `ws` that is 320 to 420 bytes of heap. */
const MESSAGE_OVERHEAD = 512;
/** The default for `maxUnsent`, unless four times `maxBytes` is more. */
const DEFAULT_LIMIT = 4 * 1024 * 1024;
/** With the default limit, a smaller overhead is counted, so that a burst of 50,000 small events still fits. */
const DEFAULT_OVERHEAD = 64;
/**
 * How far a socket that writes later may exceed the limit, unless it is stuck. A plain socket hands about this much of a
 * burst to the operating system at once, and those bytes do not count either.
 */
const BURST_ALLOWANCE = 4 * 1024 * 1024;

/**
 * Sends events on a socket, and limits the memory of those that wait. Until the other side has greeted, they are held
 * here, since a socket drops messages that nobody listens to, as while a login is being checked. After that each event
 * is sent at once, so closing the socket loses none.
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
  #heldBytes = 0;
  /** Undefined until the held events are released. Only an open socket knows whether it compresses. */
  #buffer: SocketBuffer | undefined;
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
    if (this.#held) this.#hold(message, this.#held);
    else if (this.#buffer && this.#socket.readyState === OPEN) this.#send(message, this.#buffer);
    else return false;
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
    this.#buffer ??= new SocketBuffer(this.#socket);
    try {
      // An in-process socket may end the link during a `send`, which drops what is held.
      for (const message of this.#held ?? []) if (this.#held) this.#buffer.send(message);
    } catch (cause) {
      this.#onBroken(cause);
    }
    this.#held = undefined;
  }

  /** Stops counting the events that the socket has sent. */
  forgetSent(): void {
    this.#buffer?.update();
  }

  /** How many events are held. */
  get held(): number {
    return this.#held?.length ?? 0;
  }

  /** How many events the socket has taken, and may not have sent on. */
  countBuffered(): number {
    this.forgetSent();
    return this.#buffer?.count ?? 0;
  }

  /** Lets go of all that waits, since the user may keep a link that has ended. */
  clear(): void {
    this.#held = undefined;
    this.#buffer?.clear();
  }

  #hold(message: Bytes, held: Bytes[]): void {
    if (held.length > 0) this.#checkRoom(held.length, this.#heldBytes, 0);
    held.push(message);
    this.#heldBytes += message.length;
    this.#addToBurst(message);
  }

  #send(message: Bytes, buffer: SocketBuffer): void {
    buffer.update();
    if (buffer.count === 0) this.#burst = this.#largestBurst = 0;
    else {
      const allowance = buffer.writesLater && !buffer.isStuck ? BURST_ALLOWANCE : 0;
      this.#checkRoom(buffer.count, this.#socket.bufferedAmount, allowance);
    }
    if (buffer.send(message)) this.#addToBurst(message);
  }

  /** Throws if `count` waiting events, with `bytes` in all, are over the limit by more than `allowance`. */
  #checkRoom(count: number, bytes: number, allowance: number): void {
    const unsent = bytes + count * this.#overhead;
    const excused = this.#excusesBurst ? this.#largestBurst : 0;
    if (unsent - excused <= this.#limit + allowance) return;
    let why = "it reads too slowly, or has gone";
    if (this.#held) why = "it has not greeted yet";
    else if (this.#largestBurst - excused > unsent / 2) why = "most were published in one burst";
    const text = `An event was not sent, as over ${this.#limit} bytes wait for the other side: ${why}.`;
    throw new EventfallError("ERR_QUEUE_FULL", `${text} Send less, or raise maxUnsent.`);
  }

  #addToBurst(message: Bytes): void {
    if (this.#burst === 0) setTimeout(() => (this.#burst = 0));
    this.#burst += message.length + this.#overhead;
    this.#largestBurst = Math.max(this.#largestBurst, this.#burst);
  }
}
