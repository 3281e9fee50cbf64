import { type DependencyList, useCallback, useImperativeHandle } from "react";

/**
 * Tells `onChange` when the component is shown, and when it is hidden or unmounted. Suspense hides a component without
 * ending its `useEffect`s. `useLayoutEffect` would do this job, but React 18 warns of it on a server. A ref is set and
 * cleared at the same moments.
 */
export function useShown(onChange: (isShown: boolean) => void, dependencies: DependencyList): void {
  const ref = useCallback((handle: true | null): void => onChange(handle !== null), dependencies);
  useImperativeHandle(ref, () => true as const, []);
}
