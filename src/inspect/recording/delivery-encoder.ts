import { TextList } from "../../catalog/text/list.js";
import type { Meter } from "../../catalog/text/meter.js";
import type { Bus } from "../../core/bus.js";
import { CancelledError } from "../../core/errors.js";
import { gathersPromises, hasErrorHandler, isConsumed, isLooping, isSetAside, type Path } from "../../core/seam.js";
import type { Tool } from "../follow/follower.js";
import type { FollowedDelivery, Turn, Visit } from "../follow/notes.js";
import { type EventCodec, storedJson, storeError } from "./event-codec.js";
import type { EncodedDelivery, Step, StoredError, StoredId } from "./format.js";
import { lineMeter } from "./limits.js";

/** An outside event, with all that it causes later. */
export interface Story {
  /** How many promises of its actions have not settled. */
  pending: number;
}

/** What the encoder has for one delivery, outermost or nested. */
export interface DeliveryState<S> {
  readonly story: S;
  /** How many promises of this delivery's own actions have not settled. */
  pending: number;
  /** Whether the consume that now holds has its step. */
  hasConsumeStep: boolean;
}

/** What a DeliveryEncoder tells. Recording and replay differ only in this. */
export interface Listener<S> {
  /** An outermost delivery begins. `cause` is given for what a pool task sent back. Undefined leaves it out. */
  storyOf(cause: DeliveryState<S> | undefined): S | undefined;
  delivered(story: S, delivery: EncodedDelivery, cause: DeliveryState<S> | undefined): void;
  /** An outermost delivery has ended, in which something could not be stored. */
  failed(story: S, error: unknown): void;
  settled(story: S, error: StoredError | undefined): void;
  /** Whether a rejection that nothing but the encoder handles must still be an unhandled one. */
  readonly rethrows: boolean;
}

/** The text of the outermost delivery in progress. */
class Draft<S> {
  start: string | undefined;
  readonly steps = new TextList();
  /** The visits in progress. An ID is stored as its visit begins, since an action may take its name away. */
  readonly visits: { readonly event: object; readonly id: StoredId }[] = [];
  hasLoopStep = false;
  fault: { error: unknown } | undefined;

  constructor(
    readonly delivery: FollowedDelivery,
    readonly cause: DeliveryState<S> | undefined,
    readonly meter: Meter,
  ) {}

  /** `fields` writes what the step has beside its kind and its depth, each after a comma. */
  addStep(kind: Step["kind"], fields: () => string): void {
    const depth = this.visits.length;
    this.attempt(() => this.steps.add(`${this.meter.count(`{"kind":"${kind}","depth":${depth}`)}${fields()}}`));
  }

  /** A tool may not throw, so the first fault is kept for the end of the delivery. */
  attempt<T>(encode: () => T): T | undefined {
    if (this.fault) return undefined;
    try {
      return encode();
    } catch (error) {
      this.fault = { error };
      return undefined;
    }
  }
}

/** Encodes each outermost delivery, with its steps, as a recording holds it. */
export class DeliveryEncoder<S extends Story> implements Tool<DeliveryState<S>> {
  readonly timesTurns = false;
  readonly notesMisses = false;
  #draft: Draft<S> | undefined;

  constructor(
    readonly bus: Bus,
    readonly codec: EventCodec,
    readonly listener: Listener<S>,
    /** The most objects in a delivery, if that is not the usual limit. */
    readonly maxObjects?: number,
  ) {}

  /** What the callback of any tool publishes is no behaviour of the program. */
  isDeaf(): boolean {
    return isSetAside(this.bus);
  }

  deliveryBegan(
    event: object,
    delivery: FollowedDelivery,
    path: Path | undefined,
    cause: DeliveryState<S> | undefined,
  ): DeliveryState<S> | undefined {
    const isCauseLeftOut = delivery.cause !== undefined && !cause;
    if (isCauseLeftOut) return undefined;
    const story = this.#draft ? cause?.story : this.listener.storyOf(cause);
    if (!story) return undefined;
    this.#draft ??= new Draft(delivery, cause, lineMeter(this.maxObjects));
    const draft = this.#draft;
    const start = draft.attempt(() => this.codec.start(event, delivery.id, path, draft.meter));
    if (draft.delivery === delivery) draft.start = start;
    else draft.addStep("publish", () => `,${start}`);
    return { story, pending: 0, hasConsumeStep: false };
  }

  visitBegan(event: object, { id, by, walk, capturing }: Visit, state: DeliveryState<S>): void {
    const draft = this.#draft as Draft<S>;
    const { visits, meter } = draft;
    const stored = draft.attempt(() => this.codec.naming.store(id)) ?? null;
    if (by || walk) {
      draft.addStep("hop", () => {
        let fields = `,"id":${storedJson(stored, meter)}`;
        if (capturing) fields += ',"capture":true';
        if (by && event !== visits.at(-1)?.event) fields += `,"event":${this.codec.event(event, meter)}`;
        return fields;
      });
    }
    // No visit begins in a consumed delivery, so a consume before this one ended only a branch.
    state.hasConsumeStep = false;
    visits.push({ event, id: stored });
  }

  turnEnded({ outcome, promised }: Turn, result: unknown, state: DeliveryState<S>): void {
    const draft = this.#draft as Draft<S>;
    const consumed = isConsumed(this.bus);
    const place = (): string => `,"id":${storedJson(draft.visits.at(-1)?.id ?? null, draft.meter)}`;
    if (consumed && !state.hasConsumeStep) draft.addStep("consume", place);
    state.hasConsumeStep = consumed;
    if (outcome === "threw")
      draft.addStep("error", () => `${place()},"error":${storedJson(storeError(result), draft.meter)}`);
    // Other thenables are left alone, since some start their work anew at each `then`.
    if (promised) this.#awaitSettling(result as Promise<unknown>, state);
  }

  visitEnded(): void {
    const draft = this.#draft as Draft<S>;
    if (isLooping(this.bus) && !draft.hasLoopStep) {
      draft.hasLoopStep = true;
      draft.addStep("loop", () => "");
    }
    draft.visits.pop();
  }

  deliveryEnded(delivery: FollowedDelivery, isAsync: boolean, { story }: DeliveryState<S>): void {
    if (this.#draft?.delivery !== delivery) return;
    const { start, steps, meter, fault, cause } = this.#draft;
    this.#draft = undefined;
    if (fault) this.listener.failed(story, fault.error);
    else {
      const outcome = `"consumed":${delivery.consumed},"steps":[${steps.text()}]`;
      this.listener.delivered(story, { start: start as string, outcome, isAsync, objects: meter.objects }, cause);
    }
  }

  #awaitSettling(promise: Promise<unknown>, state: DeliveryState<S>): void {
    const rethrows = this.listener.rethrows && !hasErrorHandler(this.bus) && !gathersPromises(this.bus);
    const settle = (error?: StoredError): void => {
      state.pending--;
      state.story.pending--;
      this.listener.settled(state.story, error);
    };
    state.pending++;
    state.story.pending++;
    promise.then(
      () => settle(),
      (thrown) => {
        settle(storeError(thrown));
        if (rethrows && !(thrown instanceof CancelledError)) throw thrown;
      },
    );
  }
}
