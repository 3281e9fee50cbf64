import type { BusId } from "../../core/keys.js";
import type { Path } from "../../core/seam.js";
import type { StoredAction } from "../../core/types.js";
import type { FollowedDelivery, Turn, Visit } from "./notes.js";

/**
 * The callbacks of a tool that uses a Follower. `State` is the tool's own data for one delivery: `deliveryBegan`
 * returns it, and the later callbacks for that delivery receive it. No method may throw.
 */
export interface Tool<State> {
  /** Whether each turn is timed. If not, only deliveries are timed, which saves reading the clock for each turn. */
  readonly timesTurns: boolean;
  /**
   * True for a tool that explains. `turnBegan` is then also called for the outcomes `skipped`, `removed` and
   * `unmatched`, in which nothing ran. In a broadcast it is called only for the first of the turns that are alike.
   */
  readonly notesMisses: boolean;
  /** Whether each turn at this ID is reported, even in a broadcast. */
  standsAlone?(id: BusId): boolean;
  /**
   * Has each event's fields copied, as a tree or as one line of text, which takes less memory. The changes that actions
   * make to the fields are then noted too, and the promises of actions are watched where that is safe.
   */
  readonly copiesFields?: "tree" | "text";
  /** How many visits of one delivery are followed. The default is all. */
  readonly maxVisits?: number;
  /** Whether promises are watched even where `isSafeToWatch` returns false. */
  readonly watchesAllPromises?: boolean;
  /** While this is true, what the bus does is not followed, and not even counted. */
  isIgnoring?(): boolean;
  /** Return undefined to ignore this delivery. `cause` is the state of the delivery that led to it. */
  deliveryBegan(
    event: object,
    delivery: FollowedDelivery,
    path: Path | undefined,
    cause: State | undefined,
  ): State | undefined;
  visitBegan?(event: object, visit: Visit, state: State): void;
  /** The turn's outcome and duration are filled in when it ends. */
  turnBegan?(turn: Turn, state: State): void;
  /** `result` is what the action returned, or what was thrown. */
  turnEnded?(turn: Turn, result: unknown, state: State): void;
  /** The turn's `promise` is no longer pending. This may come after the follower was detached. */
  promiseSettled?(turn: Turn, state: State): void;
  visitEnded?(): void;
  /** `isAsync` is true for a `publishAsync`. */
  deliveryEnded?(delivery: FollowedDelivery, isAsync: boolean, state: State): void;
  /** Called when the outermost delivery ends, even if the tool ignored that delivery. */
  outermostEnded?(): void;
  /** An EventAction was registered. `count` is how many there now are for its class, ID and phase. */
  added?(stored: StoredAction, count: number): void;
}
