import type { StoredAction } from "../../core/types.js";
import type { Some } from "../grouping.js";
import { actionName, argumentsText, conditionName, typeName, withArguments, withoutSerials } from "../names.js";
import { countText } from "../text.js";

/** The text for one EventAction, or for several similar ones that are folded. What differs among them is left out. */
export interface Label {
  /** Empty when there is none. */
  readonly condition: string;
  /** Empty for a route that was given no name. */
  readonly action: string;
  readonly tags: string[];
}

/** `prototype` is the class in whose tree the `actions` are shown, and `ids` is how many IDs their node stands for. */
export function labelOf(actions: Some<StoredAction>, isRoute: boolean, prototype: object, ids: number): Label {
  const [first] = actions;
  const shared = (text: (stored: StoredAction) => string): string | undefined => {
    const value = text(first);
    return actions.every((stored) => stored === first || text(stored) === value) ? value : undefined;
  };
  const name = (text: (stored: StoredAction) => string): string => shared(text) ?? withoutSerials(text(first));
  const call = (text: (stored: StoredAction) => string, args: "conditionArgs" | "actionArgs"): string =>
    withArguments(name(text), shared((stored) => argumentsText(stored[args])) ?? "(…)");
  const routeName = isRoute && first.name !== undefined ? name(actionName) : "";
  const tags = [
    first.capture && "capture",
    first.once && "once",
    first.priority !== 0 && `priority ${shared(({ priority }) => String(priority)) ?? "…"}`,
    first.type.prototype !== prototype && `for any ${typeName(first.type.prototype)}`,
    !isRoute && actions.length > ids && `${countText(actions.length)} alike`,
  ];
  return {
    condition: first.condition ? call(conditionName, "conditionArgs") : "",
    action: isRoute ? routeName : call(actionName, "actionArgs"),
    tags: tags.filter((tag) => tag !== false),
  };
}
