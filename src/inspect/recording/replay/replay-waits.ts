import { throwIfAborted } from "../../../core/lifetime.js";
import { abortableWait } from "../../../support/abortable-wait.js";
import { startTimer } from "../../../support/time.js";

/** The two ways in which a replay waits. Both reject when its signal aborts. */
export class ReplayWaits {
  #check: (() => void) | undefined;
  #channel: MessageChannel | undefined;

  constructor(
    readonly timeout: number,
    readonly signal: AbortSignal | undefined,
  ) {}

  /** Resolves true once `isDone` is, at some `wake`, or false after the timeout. */
  until(isDone: () => boolean): Promise<boolean> {
    const result = abortableWait<boolean>(this.signal, (resolve) => {
      const cancelTimer = startTimer(this.timeout, () => resolve(false));
      this.#check = () => {
        if (isDone()) resolve(true);
      };
      return () => {
        this.#check = undefined;
        cancelTimer();
      };
    });
    this.wake();
    return result;
  }

  wake(): void {
    this.#check?.();
  }

  /** Lets every promise callback run. A message comes far sooner than a timer, and a test's fake timers pass it. */
  async pause(): Promise<void> {
    this.#channel ??= new MessageChannel();
    const { port1, port2 } = this.#channel;
    await new Promise((resolve) => {
      port1.onmessage = resolve;
      port2.postMessage(0);
    });
    throwIfAborted(this.signal);
  }

  close(): void {
    this.#channel?.port1.close();
  }
}
