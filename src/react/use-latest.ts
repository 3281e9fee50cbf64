import { useSyncExternalStore } from "react";
import { mistake } from "../core/errors.js";
import type { Latest } from "../waiting/latest.js";

/**
 * The value that each store gave React at the start of hydration. A Suspense boundary that hydrates later must get the
 * same value.
 */
const hydrated = new WeakMap<Latest, object | undefined>();

/**
 * On a server, this is the current value. In a browser it is the store's first event, which is the one that the server
 * rendered, even if newer events have arrived before hydration.
 */
function serverValueOf<E extends object>(latest: Latest<E>): E | undefined {
  if (typeof document === "undefined") return latest.value;
  if (!hydrated.has(latest)) hydrated.set(latest, latest.first ?? latest.value);
  return hydrated.get(latest) as E | undefined;
}

/** The last event that `latest` has kept, or undefined before the first. The component renders again at each new one. */
export function useLatest<E extends object>(latest: Latest<E>): E | undefined {
  if (typeof latest?.subscribe !== "function") mistake("latest", "what latest() returned", latest);
  return useSyncExternalStore(
    latest.subscribe,
    () => latest.value,
    () => serverValueOf(latest),
  );
}
