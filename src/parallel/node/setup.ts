/** What each thread is started with. */
export interface Setup {
  readonly eventsModule: string;
  /** The memory of its ledger. */
  readonly memory: SharedArrayBuffer;
  /** Whether the main thread runs under tsx, so that even a JavaScript module may import TypeScript. */
  readonly underTsx: boolean;
}
