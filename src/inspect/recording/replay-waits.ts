import { onAbort } from "../../core/lifetime.js";
import { startTimer } from "../../support/time.js";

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
    const { signal } = this;
    return new Promise((resolve, reject) => {
      signal?.throwIfAborted();
      const end = (): void => {
        this.#check = undefined;
        cancel();
        leave?.();
      };
      const cancel = startTimer(this.timeout, () => {
        end();
        resolve(false);
      });
      const leave =
        signal &&
        onAbort(signal, () => {
          end();
          reject(signal.reason);
        });
      this.#check = () => {
        if (!isDone()) return;
        end();
        resolve(true);
      };
      this.wake();
    });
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
    this.signal?.throwIfAborted();
  }

  close(): void {
    this.#channel?.port1.close();
  }
}
