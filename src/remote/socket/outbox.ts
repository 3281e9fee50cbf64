import { EventfallError } from "../../core/errors.js";
import type { Bytes } from "./format.js";
import { OPEN, type Socket } from "./socket.js";

/** How many bytes may be unsent, unless four times `maxBytes` is more. */
const MAX_UNSENT = 4 * 1024 * 1024;

/**
 * Sends events on a socket. It holds them until the other side has a link too, since a socket drops what nobody listens
 * to, as while a login is checked. From then on each is sent at once, so closing the socket loses none.
 */
export class Outbox {
  readonly #maxUnsent: number;
  #held: Bytes[] | undefined = [];
  #heldBytes = 0;

  constructor(
    readonly socket: Socket,
    maxBytes: number,
  ) {
    this.#maxUnsent = Math.max(MAX_UNSENT, 4 * maxBytes);
  }

  /** Throws if too much is unsent already. */
  add(message: Bytes): void {
    if (this.#heldBytes + this.socket.bufferedAmount > this.#maxUnsent) {
      const why = this.#held ? "it has not called socketBridge" : "it reads too slowly, or has gone";
      const text = `Over ${this.#maxUnsent} bytes wait for the other side: ${why}. Close the socket, or send less.`;
      throw new EventfallError("ERR_QUEUE_FULL", text);
    }
    if (!this.#held) this.sendNow(message);
    else {
      this.#held.push(message);
      this.#heldBytes += message.length;
    }
  }

  /** A socket that is closing takes nothing, and says "close" soon. */
  sendNow(message: Bytes): void {
    if (this.socket.readyState === OPEN) this.socket.send(message);
  }

  /** Sends what is held, and holds nothing from now on. */
  release(): void {
    if (this.socket.readyState === OPEN) for (const message of this.#takeHeld()) this.sendNow(message);
  }

  /**
   * Gives up waiting for the other side, and returns the error that tells of the held events. With a `hello` they are
   * sent after that, since the other side's may only be on its way.
   */
  end(hello?: Bytes): Error | undefined {
    const held = this.#takeHeld();
    if (held.length === 0) return undefined;
    const isSent = hello !== undefined && this.socket.readyState === OPEN;
    if (isSent) for (const message of [hello, ...held]) this.sendNow(message);
    const fate = isSent ? "arrive only if the other side has a link by now" : "were not sent";
    const text = `The link ended before the other side had answered, so ${held.length} event(s) ${fate}.`;
    return new EventfallError(
      isSent ? "ERR_UNCONFIRMED" : "ERR_NOT_SENT",
      `${text} Wait for a reply before you close.`,
    );
  }

  #takeHeld(): Bytes[] {
    const held = this.#held ?? [];
    this.#held = undefined;
    this.#heldBytes = 0;
    return held;
  }
}
