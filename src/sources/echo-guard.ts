/** The key of the EchoGuard on an emitter that `toEmitter` made. */
export const ECHO_GUARD: unique symbol = Symbol("echo guard");

/**
 * Keeps an event from going back to where it came from, when an emitter and a bus feed each other. Only that one emit
 * or event object is blocked, so anything that a listener or an action sends in reply still gets across.
 */
export class EchoGuard {
  /** The listeners by which `fromEmitter` feeds the bus. The emitter hides them from its users. */
  readonly wires = new WeakSet<object>();
  /** Whether the innermost emit in progress is one that the bus made. */
  emitIsFromBus = false;
  /** The event that the innermost emit is being published as, and the name of that emit. */
  #incoming: { name: string | symbol; event: object } | undefined;

  constructor(readonly bus: object) {}

  /** Whether `event` is being published because of an emit of `name`, whose listeners have therefore got it already. */
  cameFromEmit(name: string | symbol, event: object): boolean {
    return this.#incoming?.event === event && this.#incoming.name === name;
  }

  emitting(fromBus: boolean, emit: () => void): void {
    const outer = this.emitIsFromBus;
    this.emitIsFromBus = fromBus;
    try {
      emit();
    } finally {
      this.emitIsFromBus = outer;
    }
  }

  publishing(name: string | symbol, event: object, publish: () => void): void {
    const outer = this.#incoming;
    this.#incoming = { name, event };
    try {
      publish();
    } finally {
      this.#incoming = outer;
    }
  }
}

/** The guard between `emitter` and `bus`, if that bus feeds that emitter. */
export function guardBetween(emitter: object, bus: object): EchoGuard | undefined {
  const guard = (emitter as { [ECHO_GUARD]?: EchoGuard })[ECHO_GUARD];
  return guard?.bus === bus ? guard : undefined;
}
