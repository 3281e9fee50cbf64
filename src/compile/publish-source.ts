import type { Dispatcher } from "../core/delivery/dispatcher.js";
import { noteLoop, reportError, watchPromise } from "../core/delivery/failures.js";
import type { Entry } from "../core/storage/entry.js";
import type { NumberMap } from "../core/storage/number-map.js";
import type { Table } from "../core/storage/table.js";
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
 * `Dispatcher.visit` for the publishes of one class. The engine learns about each copy apart, so where a thousand entities share an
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
      const code = keys.get(place)?.inlinable;
      if (code !== undefined) return code(e);
      const entry = table.needsMerge() ? undefined : table.firsts.get(place);
      const soleAction = entry === undefined ? undefined : table.soleActions.get(place);
      if (soleAction !== undefined) { ${soleCall("soleAction(e)")} }
      else if (entry !== undefined && isSoleWithArgument(entry)) {
        const { action } = entry;
        ${soleCall("action(e, entry.actionArgs)")}
      } else d.visit(e, id, table, place);`,
  };
}
