import type { Dispatcher } from "../core/dispatcher.js";
import { noteLoop, reportError, watchPromise } from "../core/failures.js";
import type { NumberMap } from "../core/number-map.js";
import type { Table } from "../core/table.js";
import type { Source } from "./evaluator.js";

/**
 * `Dispatcher.publish` for one class. The engine learns about each copy apart, so where a thousand entities share an
 * action for a class, it inlines that action. A copy looks everything up as the plain bus does, so it is never stale.
 */
export function publishSource(dispatcher: Dispatcher, table: Table, keys: NumberMap<{ code: unknown }>): Source {
  return {
    values: { d: dispatcher, ids: dispatcher.registry.ids, table, keys, noteLoop, reportError, watchPromise },
    parameters: "e, id",
    body: `
      const place = ids.placeOf(id);
      const soleAction = table.needsMerge() ? undefined : table.soleActions.get(place);
      let consumed;
      d.originId = id;
      d.depth = 1;
      try {
        if (soleAction !== undefined) {
          const entry = table.firsts.get(place);
          try {
            const result = soleAction(e);
            if (result !== undefined) watchPromise(d, result, e, entry);
          } catch (error) { reportError(d, error, e, entry); }
          if (d.loop !== undefined) noteLoop(d, e, entry);
        } else {
          const code = keys.get(place)?.code;
          if (code !== undefined) code(e);
          else d.visit(e, id, table, place);
        }
      } finally { consumed = d.endPublish(); }
      return consumed;`,
  };
}
