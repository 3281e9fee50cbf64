import { useSyncExternalStore } from "react";
import { mistake } from "../core/errors.js";
import type { Latest } from "../waiting/latest.js";

/** The last event that `latest` has kept, or undefined before the first. The component renders again at each new one. */
export function useLatest<E extends object>(latest: Latest<E>): E | undefined {
  if (typeof latest?.subscribe !== "function") mistake("latest", "what latest() returned", latest);
  const read = (): E | undefined => latest.value;
  return useSyncExternalStore(latest.subscribe, read, read);
}
