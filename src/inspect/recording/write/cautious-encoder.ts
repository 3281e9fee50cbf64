import type { Bus } from "../../../core/bus.js";
import type { StoredAction } from "../../../core/types.js";
import type { Turn } from "../../follow/notes.js";
import { isSafeToWatch, withoutRethrow } from "../../follow/promises.js";
import { DeliveryEncoder, type DeliveryState, type EncoderListener } from "../delivery-encoder.js";
import type { EventEncoder } from "../event-encoder.js";

/** Gets the rejection of a promise that the program may or may not catch, and the turn that returned the promise. */
export type RejectionListener = (error: unknown, turn: Turn) => void;

/** An encoder that throws a rejection again only if it is sure to be unhandled, so it cannot end a healthy process. */
export class CautiousEncoder<S extends object> extends DeliveryEncoder<S> {
  readonly #onRejection: RejectionListener;

  constructor(bus: Bus, encoder: EventEncoder, listener: EncoderListener<S>, onRejection: RejectionListener) {
    super(bus, encoder, listener);
    this.#onRejection = onRejection;
  }

  override turnEnded(turn: Turn, result: unknown, state: DeliveryState<S>): void {
    const mayBeCaught = turn.promised && !isSafeToWatch(this.bus, (turn.stored as StoredAction).action);
    const report = (error: unknown): void => this.#onRejection(error, turn);
    super.turnEnded(turn, mayBeCaught ? withoutRethrow(result as Promise<unknown>, report) : result, state);
  }
}
