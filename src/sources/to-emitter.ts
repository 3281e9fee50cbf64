/// <reference lib="esnext.disposable" preserve="true" />

import { EventEmitter } from "eventemitter3";
import type { Bus } from "../core/bus.js";
import { checkFunction, checkRegisterId, checkSignal } from "../core/checks.js";
import { mistake } from "../core/errors.js";
import { type BusId, type EventClass, type RegisterId, ROOT } from "../core/keys.js";
import { DISPOSE, lifetime } from "../core/lifetime.js";
import { checkBus } from "../core/seam.js";
import { checkOptions } from "../core/warnings.js";
import { ECHO_GUARD, EchoGuard } from "./echo-guard.js";
import { entriesByName } from "./source.js";

/** A class, whose events listeners get as they are, or a class and how to turn its events into their arguments. */
export type EventToEmit = EventClass | { type: EventClass; args: (event: never) => readonly unknown[] | [] };

/** The arguments that listeners get for one entry of `events`. */
type ListenerArgs<Given> =
  Given extends EventClass<infer E>
    ? [event: E]
    : Given extends { args: (event: never) => infer Args extends readonly unknown[] }
      ? [...Args]
      : never;

/** Makes sure that each `args` takes the events of its `type`. */
type Matching<Events> = {
  [Name in keyof Events]: Events[Name] extends { type: EventClass<infer E>; args: unknown }
    ? { args: (event: E) => unknown }
    : unknown;
};

export interface ToEmitterOptions<Id extends BusId = BusId> {
  /** The ID to match: `ROOT` when left out, `ANY` for every ID, or a class for its instances. */
  id?: RegisterId<NoInfer<Id>> | EventClass;
  /** Closes it on abort. */
  signal?: AbortSignal;
}

// The result's type is written out, since a user's declaration file could not import a name for it.
/** A new eventemitter3 that emits the bus's events under the names in `events`. `fromEmitter` wires the other way. */
export function toEmitter<Id extends BusId, Events extends Record<string | symbol, EventToEmit>>(
  bus: Bus<Id>,
  events: Events & NoInfer<Matching<Events>>,
  options?: ToEmitterOptions<Id>,
): EventEmitter<{ -readonly [Name in keyof Events]: ListenerArgs<Events[Name]> }> &
  Disposable & {
    /** Takes it off the bus. It stays a working emitter. */
    close(): void;
  };
export function toEmitter(bus: Bus, events: object, options: ToEmitterOptions = {}): object {
  checkBus(bus);
  checkOptions(options, "toEmitter()", ["id", "signal"]);
  const { id = ROOT, signal } = options;
  checkRegisterId(id);
  checkSignal(signal);
  return new BusEmitter(bus, entriesByName(events).map(toWire), id, signal);
}

interface Wire {
  name: string | symbol;
  type: EventClass;
  args: (event: object) => readonly unknown[];
}

function toWire([name, value]: [string | symbol, unknown]): Wire {
  const argument = `events.${String(name)}`;
  const given = typeof value === "function" ? { type: value, args: (event: object) => [event] } : value;
  const { type, args } = (given ?? {}) as Wire;
  if (typeof type !== "function" || !type.prototype) mistake(argument, "a class, or { type, args }", value);
  checkFunction(args, `${argument}.args`);
  return { name, type, args };
}

type EmitterListener = (...args: unknown[]) => void;

/**
 * The emitter that `toEmitter` returns. Listeners that `fromEmitter` adds for the same bus run like any others, but
 * `listeners` does not list them, and `removeAllListeners` does not remove them.
 */
class BusEmitter extends EventEmitter {
  readonly [ECHO_GUARD]: EchoGuard;
  readonly close: () => void;

  constructor(bus: Bus, wires: readonly Wire[], id: BusId, signal: AbortSignal | undefined) {
    super();
    this[ECHO_GUARD] = new EchoGuard(bus);
    const unsubscribes = wires.map((wire) =>
      bus.on(wire.type, id, (event) => this.#forward(wire, event), { name: `emit ${String(wire.name)}` }),
    );
    this.close = lifetime(() => {
      for (const unsubscribe of unsubscribes) unsubscribe();
    }, signal);
  }

  /** @internal Vue makes no proxy of an object that has a tag. A proxy would lack the private members. */
  get [Symbol.toStringTag](): string {
    return "EventEmitter";
  }

  override emit(name: string | symbol, ...args: unknown[]): boolean {
    const isHeard = this.listenerCount(name) > 0;
    this[ECHO_GUARD].emitting(false, () => super.emit(name, ...args));
    return isHeard;
  }

  override listeners(name: string | symbol): EmitterListener[] {
    return super.listeners(name).filter((listener) => !this[ECHO_GUARD].wires.has(listener));
  }

  override listenerCount(name: string | symbol): number {
    return this.listeners(name).length;
  }

  override eventNames(): (string | symbol)[] {
    return super.eventNames().filter((name) => this.listenerCount(name) > 0);
  }

  override removeAllListeners(name?: string | symbol): this {
    for (const each of name ? [name] : this.eventNames()) this.removeListener(each);
    return this;
  }

  /** With no `listener`, it removes all of that name. */
  override removeListener(name: string | symbol, listener?: EmitterListener, context?: unknown, once?: boolean): this {
    if (listener) return super.removeListener(name, listener, context, once);
    for (const each of this.listeners(name)) super.removeListener(name, each);
    return this;
  }

  override off(name: string | symbol, listener?: EmitterListener, context?: unknown, once?: boolean): this {
    return this.removeListener(name, listener, context, once);
  }

  [DISPOSE](): void {
    this.close();
  }

  #forward({ name, args }: Wire, event: object): void {
    const guard = this[ECHO_GUARD];
    if (guard.cameFromEmit(name, event)) return;
    const list = args(event);
    if (!Array.isArray(list)) mistake(`The result of events.${String(name)}.args`, "an array", list);
    // Not `super.emit`, which TypeScript turns into invalid code here when it compiles for a target before ES2022.
    guard.emitting(true, () => EventEmitter.prototype.emit.call(this, name, ...list));
  }
}
