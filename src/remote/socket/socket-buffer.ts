import { startTimer } from "../../support/time.js";
import type { Bytes } from "./format.js";
import { OPEN, type Socket, type WsSocket, writesLater } from "./socket.js";

/** While events wait in the socket, it is checked this often, in milliseconds. */
const CHECK_INTERVAL = 100;
/** A socket is stuck if no event has left it in this many checks. A stall of our own process counts as one check. */
const STUCK_CHECKS = 10;

/** Hands events to an open socket, and keeps count of those that are still in the socket's buffer. */
export class SocketBuffer {
  /** Whether the socket writes only in a later turn of the event loop, however fast the other side reads. */
  readonly writesLater: boolean;
  readonly #socket: Socket;
  /** The size of each event that is in the buffer, oldest first. */
  readonly #sizes: number[] = [];
  #bytes = 0;
  /** How many events a socket that writes later has not yet reported as written. */
  #unwritten = 0;
  /** How many checks there have been since an event last left the socket. */
  #idleChecks = 0;
  #cancelCheck: (() => void) | undefined;

  constructor(socket: Socket) {
    this.#socket = socket;
    this.writesLater = writesLater(socket);
  }

  /** How many events were in the buffer at the last `update`, or have been left there since. */
  get count(): number {
    return this.#sizes.length;
  }

  get isStuck(): boolean {
    return this.#idleChecks >= STUCK_CHECKS;
  }

  /** Returns whether the event was left waiting in the buffer. Throws what the socket's `send` throws. */
  send(message: Bytes): boolean {
    if (this.writesLater) {
      this.#unwritten++;
      (this.#socket as WsSocket).send(message, this.#onWritten);
    } else this.#socket.send(message);
    if (!this.#socket.bufferedAmount) return false;
    this.#sizes.push(message.length);
    this.#bytes += message.length;
    this.#checkLater();
    return true;
  }

  /** Stops counting the events that have left the socket. */
  update(): void {
    if (this.count === 0) return;
    const sent = this.#countSent();
    if (sent === 0) return;
    for (const size of this.#sizes.splice(0, sent)) this.#bytes -= size;
    this.#idleChecks = 0;
  }

  clear(): void {
    this.#sizes.length = this.#bytes = 0;
    this.#cancelCheck?.();
  }

  /** Node reports a write that a broken connection has cut short as a success, so the socket must still be open. */
  readonly #onWritten = (error?: Error | null): void => {
    if (!error && this.#socket.readyState === OPEN) this.#unwritten--;
  };

  /** How many of the counted events have left the socket. Those that it still has are the newest. */
  #countSent(): number {
    const { bufferedAmount, readyState } = this.#socket;
    if (bufferedAmount === 0 && readyState === OPEN) return this.count;
    // The number of bytes does not tell how many events they are, if some of them are compressed.
    if (this.writesLater) return Math.max(0, this.count - this.#unwritten);
    // Outside browsers, a socket empties its buffer when the connection breaks, so that proves nothing.
    if (bufferedAmount === 0) return 0;
    let sent = 0;
    let bytesLeft = this.#bytes;
    for (const size of this.#sizes) {
      bytesLeft -= size;
      if (bytesLeft < bufferedAmount) break;
      sent++;
    }
    return sent;
  }

  /** Keeps the count up to date while the link is quiet, since it cannot be taken after the connection has broken. */
  #checkLater(): void {
    if (this.#cancelCheck || this.count === 0 || this.#socket.readyState !== OPEN) return;
    this.#cancelCheck = startTimer(CHECK_INTERVAL, () => {
      this.#cancelCheck = undefined;
      if (this.count > 0) this.#idleChecks++;
      this.update();
      this.#checkLater();
    });
  }
}
