import { ANY, type BusId, type EventClass } from "../../core/keys.js";
import { registeredOn, routeKind, targetOf } from "../../core/seam.js";
import type { Ancestry, Outlet } from "../../routing/outlet.js";
import { SCENE } from "../channel.js";
import { KeyInput } from "../events/key.js";
import { NO_MATCH } from "./chord.js";
import { LEEWAY_NEEDED } from "./shortcut-mark.js";

type Condition = { readonly [LEEWAY_NEEDED]?: (event: KeyInput, ...conditionArgs: readonly unknown[]) => number };

/**
 * One key press can match several shortcuts. Ctrl and "-" on a French keyboard is "Mod+-" by its character, and "Mod+6"
 * by its position. A condition cannot see the other shortcuts, so this function looks at every shortcut on the event's
 * path, and returns the leeway that lets only the closest one pass.
 */
export function chooseLeeway(event: KeyInput, { bus, stack }: Outlet, nodes: Ancestry): number {
  const onTheWay = (stack?.reached() ?? [SCENE]).flatMap((layer) => (layer === SCENE ? nodes : [layer]));
  const ids = new Set<BusId>([ANY, ...onTheWay]);
  let closest = NO_MATCH;
  for (const id of ids) {
    const types = [event.constructor as EventClass, KeyInput];
    for (const action of types.flatMap((type) => registeredOn(bus, { type, id }))) {
      if (routeKind(bus as never, action)) ids.add(targetOf(action));
      const leewayNeeded = (action.condition as Condition | undefined)?.[LEEWAY_NEEDED];
      if (leewayNeeded) closest = Math.min(closest, leewayNeeded(event, ...action.conditionArgs));
    }
  }
  return closest === NO_MATCH ? event.leeway : closest;
}
