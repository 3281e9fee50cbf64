import { ANY, type BusId, type EventClass } from "../../core/keys.js";
import { registeredOn, routeKind, targetOf } from "../../core/seam.js";
import type { Ancestry, Outlet } from "../../routing/outlet.js";
import { KeyInput } from "../events/key.js";
import { NO_MATCH } from "./chord.js";
import { leewayNeeded, type ShortcutOptions, shortcut } from "./shortcut.js";

/**
 * One press can be read in several ways: Ctrl and "-" on a French keyboard is "Mod+-", and by its place "Mod+6". A
 * condition knows no other shortcut, so this looks at all that the event will meet, and gives the leeway that lets only
 * the closest pass.
 */
export function chooseLeeway(event: KeyInput, { bus, stack }: Outlet, nodes: Ancestry): number {
  const ids = new Set<BusId>([ANY, ...(stack?.reached() ?? nodes)]);
  let closest = NO_MATCH;
  for (const id of ids) {
    const types = [event.constructor as EventClass, KeyInput];
    for (const action of types.flatMap((type) => registeredOn(bus, { type, id }))) {
      if (routeKind(bus as never, action)) ids.add(targetOf(action));
      if (action.condition === (shortcut as unknown)) closest = Math.min(closest, needOf(event, action.conditionArgs));
    }
  }
  return closest === NO_MATCH ? event.leeway : closest;
}

function needOf(event: KeyInput, [keys, options]: readonly unknown[]): number {
  try {
    return leewayNeeded(event, keys as string, options as ShortcutOptions | undefined);
  } catch {
    // The condition throws the same in its turn, where it is reported.
    return NO_MATCH;
  }
}
