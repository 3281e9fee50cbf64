import type { Dispatcher } from "../core/dispatcher.js";
import type { Entry } from "../core/entry.js";
import { noteLoop, reportError, watchPromise } from "../core/failures.js";
import type { NumberMap } from "../core/number-map.js";
import type { Table } from "../core/table.js";
import type { Source } from "./evaluator.js";

/** `Dispatcher.callSole`, around this call. */
const soleCall = (call: string): string => `
  try {
    const result = ${call};
    if (result !== undefined) watchPromise(d, result, e, entry);
  } catch (error) { reportError(d, error, e, entry); }
  if (d.loop !== undefined) noteLoop(d, e, entry);`;

/** What an entity usually has: one action that many share, with the entity as its argument. */
const isSoleWithArgument = ({ next, condition, once, route, actionArity }: Entry): boolean =>
  next === undefined && condition === undefined && once === false && route === undefined && actionArity === 1;

/**
 * `Dispatcher.publish` for one class. The engine learns about each copy apart, so where a thousand entities share an
 * action for a class, it inlines that action. A copy looks everything up as the plain bus does, so it is never stale.
 */
export function publishSource(dispatcher: Dispatcher, table: Table, keys: NumberMap<{ inlinable: unknown }>): Source {
  return {
    values: {
      d: dispatcher,
      ids: dispatcher.registry.ids,
      table,
      keys,
      isSoleWithArgument,
      noteLoop,
      reportError,
      watchPromise,
    },
    parameters: "e, id",
    body: `
      const place = ids.placeOf(id);
      const entry = table.needsMerge() ? undefined : table.firsts.get(place);
      const soleAction = entry === undefined ? undefined : table.soleActions.get(place);
      let consumed;
      d.originId = id;
      d.depth = 1;
      try {
        if (soleAction !== undefined) { ${soleCall("soleAction(e)")} }
        else if (entry !== undefined && isSoleWithArgument(entry)) {
          const { action } = entry;
          ${soleCall("action(e, entry.actionArgs)")}
        } else {
          const code = keys.get(place)?.inlinable;
          if (code !== undefined) code(e);
          else d.visit(e, id, table, place);
        }
      } finally { consumed = d.endPublish(); }
      return consumed;`,
  };
}
