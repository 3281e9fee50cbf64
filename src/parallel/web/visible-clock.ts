/** Adds up the time in which the page has been visible. A browser freezes only a page that is hidden. */
export class VisibleClock {
  #total = 0;
  /** When the clock was last read, if the page was visible then. */
  #visibleAt: number | undefined;

  constructor(signal: AbortSignal) {
    // A pool that runs in a worker has no document, and its clock stands still.
    globalThis.document?.addEventListener("visibilitychange", () => this.read(), { signal });
  }

  read(): number {
    const now = performance.now();
    this.#total += now - (this.#visibleAt ?? now);
    this.#visibleAt = globalThis.document?.visibilityState === "visible" ? now : undefined;
    return this.#total;
  }
}
