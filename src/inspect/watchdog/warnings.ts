import type { Bus } from "../../core/bus.js";
import type { BusId, EventClass, PublishId, RegisterId } from "../../core/keys.js";
import type { StoredAction } from "../../core/types.js";
import type { Turn } from "../follow/notes.js";
import { groupBy } from "../grouping.js";
import { actionName, actionPhrase, eventAt, withoutSerials } from "../names.js";
import { countText, plural } from "../text.js";

/** What a watchdog found. Tell the two apart by `kind`. */
export type WatchdogWarning<Id extends BusId = BusId> =
  | {
      kind: "slow";
      message: string;
      eventAction: StoredAction<Id>;
      /** The ID that was being visited. */
      id: PublishId<Id>;
      duration: number;
      /** The file, line and column that registered it, if the watchdog saw that. */
      site: string | undefined;
    }
  | {
      kind: "crowded";
      message: string;
      type: EventClass;
      id: RegisterId<Id>;
      count: number;
      /** The file, line and column that registered the most of them, if the watchdog saw that. */
      site: string | undefined;
    };

/** Where each EventAction was registered. One that is absent was there before the watchdog. */
export type Sites = WeakMap<StoredAction, string | undefined>;

const MAX_SITES = 3;

function whereText(sites: Sites, stored: StoredAction): string {
  if (!sites.has(stored)) return "before the watchdog started";
  return `at ${sites.get(stored) ?? "a place that the stack does not show"}`;
}

/** The time that an EventAction took in one turn, or in all its turns in a broadcast. */
export interface Spent {
  /** The first turn. */
  readonly turn: Turn;
  turns: number;
  /** Without the time of the nested actions that were found slow themselves. */
  duration: number;
}

export function slowWarning(bus: Bus, { turn, turns, duration }: Spent, slowMs: number, sites: Sites): WatchdogWarning {
  const stored = turn.stored as StoredAction;
  const others = turns > 1 ? ` and ${plural(turns - 1, "more node")} of a broadcast` : "";
  const message =
    `Slow action: ${actionPhrase(bus, stored)} took ${duration.toFixed(1)} ms for ${eventAt(turn.visit)}${others}, more than slowMs ` +
    `(${slowMs}). It was registered ${whereText(sites, stored)}. Split its work, or move it to a Pool.`;
  // The user gets a copy, since other tools share the original object.
  const eventAction = { ...stored, conditionArgs: [...stored.conditionArgs], actionArgs: [...stored.actionArgs] };
  return { kind: "slow", message, eventAction, id: turn.visit.id, duration, site: sites.get(stored) };
}

/** `actions` are all those of one class under one ID. */
export function crowdedWarning(actions: StoredAction[], maxActions: number, sites: Sites): WatchdogWarning {
  const { type, id } = actions[0] as StoredAction;
  const origin = (stored: StoredAction): string => `${withoutSerials(actionName(stored))} ${whereText(sites, stored)}`;
  const groups = [...groupBy(actions, origin).values()].sort((a, b) => b.length - a.length);
  const lines = groups
    .slice(0, MAX_SITES)
    .map((group) => `  ${countText(group.length)} × ${actionName(group[0])}, registered ${whereText(sites, group[0])}`);
  const message = [
    `Crowded key: ${eventAt({ prototype: type.prototype, id })} has ${plural(actions.length, "EventAction")}, more ` +
      `than maxActions (${maxActions}). End the registrations that are no longer needed, or raise maxActions.`,
    ...lines,
    ...(groups.length > MAX_SITES ? ["  …and others"] : []),
  ].join("\n");
  const site = groups.map(([first]) => sites.get(first)).find(Boolean);
  return { kind: "crowded", message, type, id, count: actions.length, site };
}
