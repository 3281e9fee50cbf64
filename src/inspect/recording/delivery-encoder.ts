import type { Meter } from "../../catalog/text/meter.js";
import type { Bus } from "../../core/bus.js";
import { isConsumed, isLooping, isSetAside, type Path } from "../../core/seam.js";
import { handledPromises } from "../../support/offloaded-actions.js";
import type { FollowedDelivery, Turn, Visit } from "../follow/notes.js";
import { observePromise } from "../follow/promises.js";
import type { Tool } from "../follow/tool.js";
import { type EventEncoder, type PathFields, storedJson, storeError } from "./event-encoder.js";
import { flag, type StoredError, type StoredId, type StoredStep } from "./format.js";
import { lineMeter } from "./limits.js";

/** An outermost delivery that has just ended. */
export interface EncodedDelivery {
  /**
   * A `StoredDelivery` as JSON. Objects would take many times the memory, and the size limits could be checked only
   * after that memory was taken.
   */
  readonly json: string;
  /** How many objects its events contain. */
  readonly objects: number;
}

/** What the encoder has for one delivery, outermost or nested. */
export interface DeliveryState<S> {
  readonly story: S;
  /** How many promises of this delivery's own actions have not settled. */
  pending: number;
  /** Whether a "consume" step has been written for the current consume. */
  hasConsumeStep: boolean;
  /** For a broadcast, its first node, which stands for all of them in the steps. */
  readonly top: StoredId | undefined;
}

/**
 * Receives the results of a DeliveryEncoder. The recorder and the replay each implement this. `S` is the listener's
 * data for a story. A story is an outside event together with everything that it causes later: settled promises, and
 * events from pool tasks.
 */
export interface EncoderListener<S> {
  /**
   * An outermost delivery begins. `cause` is set if a pool task sent the event. Return undefined to ignore the
   * delivery.
   */
  storyOf(cause: DeliveryState<S> | undefined): S | undefined;
  delivered(story: S, delivery: EncodedDelivery, cause: DeliveryState<S> | undefined): void;
  /** An outermost delivery has ended, in which something could not be stored. */
  failed(story: S, error: unknown): void;
  /** An action has returned a promise. `settled` is called when that promise settles. */
  promised(story: S): void;
  settled(story: S, error: StoredError | undefined): void;
  /** Whether a rejection that only the encoder handles is thrown again, so that it stays an unhandled rejection. */
  readonly rethrows: boolean;
}

/** The text of the outermost delivery in progress. */
class Draft<S> {
  startFields: string | undefined;
  readonly steps: string[] = [];
  /**
   * The visits in progress. Each ID is converted when its visit begins, since an action may remove the ID from `ids`.
   */
  readonly visits: { readonly event: object; readonly id: StoredId }[] = [];
  hasLoopStep = false;
  fault: { error: unknown } | undefined;

  constructor(
    readonly delivery: FollowedDelivery,
    readonly cause: DeliveryState<S> | undefined,
    readonly meter: Meter,
  ) {}

  /** `fields` returns the step's fields other than `kind` and `depth`, with a comma before each. */
  addStep(kind: StoredStep["kind"], fields: () => string): void {
    const depth = this.visits.length;
    this.attempt(() => this.steps.push(`${this.meter.count(`{"kind":"${kind}","depth":${depth}`)}${fields()}}`));
  }

  /** A Follower's tool may not throw, so the first error is kept and reported when the delivery ends. */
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

/** A replay runs the action that made a broadcast again, so the recording needs only the node at which that began. */
function withoutNodes(path: Path | undefined): PathFields | undefined {
  return path?.kind === "broadcast" ? { kind: "broadcast", ids: path.ids.slice(0, 1), bubbles: true } : path;
}

/** Encodes each outermost delivery, with its steps, as a recording holds it. */
export class DeliveryEncoder<S extends object> implements Tool<DeliveryState<S>> {
  readonly timesTurns = false;
  readonly notesMisses = false;
  #draft: Draft<S> | undefined;

  constructor(
    readonly bus: Bus,
    readonly encoder: EventEncoder,
    readonly listener: EncoderListener<S>,
    /** The most objects in a delivery, if that is not the usual limit. */
    readonly maxObjects?: number,
  ) {}

  /** Events published by a tool's callback, such as a trace's logger, are not part of the program's behaviour. */
  isIgnoring(): boolean {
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
    const isOutermost = draft.delivery === delivery;
    const written = isOutermost ? path : withoutNodes(path);
    const start = draft.attempt(() => this.encoder.startFields(event, delivery.id, written, draft.meter));
    if (isOutermost) draft.startFields = start;
    else if (start) draft.addStep("publish", () => `,${start}`);
    const top = path?.kind === "broadcast" ? draft.attempt(() => this.encoder.naming.store(delivery.id)) : undefined;
    return { story, pending: 0, hasConsumeStep: false, top };
  }

  visitBegan(event: object, { id, by, walk, capturing }: Visit, state: DeliveryState<S>): void {
    const draft = this.#draft as Draft<S>;
    const { visits, meter } = draft;
    // A broadcast's nodes are not recorded, so they need no names. Otherwise a game's recording would grow by its whole
    // world at each tick.
    const isNode = walk?.kind === "broadcast";
    const stored = (isNode ? state.top : draft.attempt(() => this.encoder.naming.store(id))) ?? null;
    if (!isNode && (by || walk)) {
      draft.addStep("hop", () => {
        let fields = `,"id":${storedJson(stored, meter)}${flag("capture", capturing)}`;
        if (by && event !== visits.at(-1)?.event) fields += `,"event":${this.encoder.event(event, meter)}`;
        return fields;
      });
    }
    // A visit cannot begin in a consumed delivery, so any earlier consume ended only a branch.
    state.hasConsumeStep = false;
    visits.push({ event, id: stored });
  }

  turnEnded({ outcome, promised, visit }: Turn, result: unknown, state: DeliveryState<S>): void {
    const draft = this.#draft as Draft<S>;
    const consumed = isConsumed(this.bus);
    const idField = (): string => `,"id":${storedJson(draft.visits.at(-1)?.id ?? null, draft.meter)}`;
    if (consumed && !state.hasConsumeStep && visit.walk?.kind !== "broadcast") draft.addStep("consume", idField);
    state.hasConsumeStep = consumed;
    if (outcome === "threw")
      draft.addStep("error", () => `${idField()},"error":${storedJson(storeError(result), draft.meter)}`);
    // Only real promises are watched, since some thenables start their work again at each `then`.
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
    const { startFields, steps, meter, fault, cause } = this.#draft;
    this.#draft = undefined;
    if (fault) this.listener.failed(story, fault.error);
    else {
      const json = `{${startFields}${flag("async", isAsync)},"consumed":${delivery.consumed},"steps":[${steps.join(",")}]}`;
      this.listener.delivered(story, { json, objects: meter.objects }, cause);
    }
  }

  #awaitSettling(promise: Promise<unknown>, state: DeliveryState<S>): void {
    if (!this.listener.rethrows) handledPromises.add(promise);
    const settle = (error?: StoredError): void => {
      state.pending--;
      this.listener.settled(state.story, error);
    };
    state.pending++;
    this.listener.promised(state.story);
    observePromise(
      this.bus,
      promise,
      () => settle(),
      (thrown) => settle(storeError(thrown)),
    );
  }
}
