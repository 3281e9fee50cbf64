import { type Status as Change, createInbox, type NatsConnection } from "@nats-io/transport-node";
import { EventfallError, mistake } from "../../core/errors.js";
import type { Status } from "../../support/reporter.js";
import { startTimer } from "../../support/time.js";
import { MAX_BYTES } from "./message-format.js";

/** What the `status` of a link or a queue on NATS emits. */
export interface NatsStatus extends Status {
  /** The connection has lost its server. */
  disconnect: [];
  /** The connection has a server again. */
  reconnect: [];
}

interface ConnectionListener {
  disconnect?(): void;
  reconnect?(): void;
  /** The connection has ended for good. */
  closed?(): void;
  /** The server has refused to let the connection publish to `subject`. */
  denied?(subject: string, error: Error): void;
}

export function checkConnection(connection: unknown): asserts connection is NatsConnection {
  const given = connection as Partial<NatsConnection> | null | undefined;
  if (typeof given?.subscribe !== "function" || typeof given.status !== "function")
    mistake("connection", "a NATS connection, from await connect()", connection);
}

/** How long closing waits for a server that does not answer, in milliseconds. */
export const CLOSE_WAIT = 5000;

/** Tracks whether the user's connection is up. The NATS client reports only changes, and not the current state. */
export class ConnectionWatch {
  /** Assumed to be true at first. `confirm` checks it with the server. */
  isUp = true;
  /** The most bytes in one message. */
  maxBytes = MAX_BYTES;
  readonly #changes: AsyncIterable<Change> & { stop?(): void };
  readonly #listeners = new Set<ConnectionListener>();
  /** Settles each call of `confirm` that is still waiting. */
  readonly #unanswered = new Set<(isConfirmed: boolean) => void>();
  #isStopped = false;

  constructor(readonly connection: NatsConnection) {
    if (connection.isClosed() || connection.isDraining()) throw disconnected();
    this.#changes = connection.status();
    this.#readLimit();
    void this.#follow();
  }

  /** Tells `listener` what happens to the connection, until the result is called or this watch is stopped. */
  listen(listener: ConnectionListener): () => void {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }

  /**
   * Resolves with true once the server has received everything sent so far, or with false as soon as the connection is
   * lost. The client's `flush` alone may wait for ever.
   */
  async confirm(): Promise<boolean> {
    if (!this.isUp || this.#isStopped) return false;
    return new Promise((settle) => {
      this.#unanswered.add(settle);
      this.connection
        .flush()
        .then(() => settle(true))
        .catch(() => settle(false))
        .finally(() => this.#unanswered.delete(settle));
    });
  }

  /**
   * Waits for `work`. If the server has not answered after `CLOSE_WAIT`, all pending confirmations fail, so closing
   * always ends.
   */
  async waitWhileClosing(work: Promise<unknown>): Promise<void> {
    const stopTimer = startTimer(CLOSE_WAIT, () => this.#giveUp());
    await work;
    stopTimer();
  }

  /** Sends a message that may safely be lost, such as a pull request. Returns false if it could not be sent. */
  trySend(subject: string, text: string, reply?: string): boolean {
    if (!this.isUp) return false;
    try {
      this.connection.publish(subject, text, { reply });
      return true;
    } catch {
      return false;
    }
  }

  /**
   * A new subject for replies. It uses the connection's `inboxPrefix`, since permissions may allow only that prefix.
   */
  newInbox(): string {
    return createInbox((this.connection as { options?: { inboxPrefix?: string } }).options?.inboxPrefix);
  }

  stop(): void {
    this.#isStopped = true;
    // Stop the iterator now. Otherwise the client would keep this object alive until the next change of status.
    this.#changes.stop?.();
    this.#giveUp();
  }

  async #follow(): Promise<void> {
    for await (const change of this.#changes) {
      if (this.#isStopped) return;
      if (change.type === "close") break;
      if (change.type === "disconnect" || change.type === "reconnect") {
        this.isUp = change.type === "reconnect";
        if (this.isUp) this.#readLimit();
        else this.#giveUp();
        for (const listener of [...this.#listeners]) listener[change.type]?.();
      } else if (change.type === "error") {
        const { operation, subject } = change.error as { operation?: string; subject?: string };
        if (operation !== "publish" || !subject) continue;
        for (const listener of [...this.#listeners]) listener.denied?.(subject, change.error);
      }
    }
    if (this.#isStopped) return;
    this.isUp = false;
    this.#giveUp();
    for (const listener of [...this.#listeners]) listener.closed?.();
  }

  #readLimit(): void {
    this.maxBytes = Math.min(MAX_BYTES, this.connection.info?.max_payload ?? this.maxBytes);
  }

  #giveUp(): void {
    for (const settle of this.#unanswered) settle(false);
    this.#unanswered.clear();
  }
}

export const disconnected = (): EventfallError =>
  new EventfallError("ERR_DISCONNECTED", "The NATS connection is closed or has no server. Connect, and try again.");
