/** The ID of an event or an EventAction that was given none. */
export const ROOT: unique symbol = Symbol("ROOT");

/** Registers an EventAction under every ID. Nothing can be published to it. */
export const ANY: unique symbol = Symbol("ANY");

/** Whatever can be an ID. IDs are compared as a Map compares its keys. */
export type BusId = string | number | bigint | symbol | object;

/** An ID that an event can be published under. */
export type PublishId<Id> = Id | typeof ROOT;

/** An ID that an EventAction can be registered under. */
export type RegisterId<Id> = Id | typeof ROOT | typeof ANY;

/** A class whose instances are events. */
export type EventClass<E extends object = object> = abstract new (...args: never[]) => E;

/** Any object but a function, so that `publish(Click)` for `publish(new Click())` does not compile. */
export type Instance = object & { readonly [Symbol.hasInstance]?: "an instance, not its class" };
