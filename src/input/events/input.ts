// The events of `eventfall/input` hold plain data alone, and no node or native event, so they can be recorded, sent to
// another thread, and made in Node.

import { mistake } from "../../core/errors.js";

export function checkInit(init: unknown): void {
  if (typeof init !== "object" || !init) mistake("init", "an object of fields, such as { x, y } or { key }", init);
}

/** The modifier keys that were down, named as in the DOM. */
export abstract class Input {
  readonly altKey: boolean;
  readonly ctrlKey: boolean;
  readonly metaKey: boolean;
  readonly shiftKey: boolean;

  constructor(init: Partial<Input>) {
    checkInit(init);
    this.altKey = init.altKey ?? false;
    this.ctrlKey = init.ctrlKey ?? false;
    this.metaKey = init.metaKey ?? false;
    this.shiftKey = init.shiftKey ?? false;
  }
}

/**
 * Puts default values on a class's prototype. Use it for every field that is added to a released class. An old stored
 * event then reads the default, and an event that is made without the field is stored as before.
 */
export function setDefaults(type: { prototype: object }, defaults: object): void {
  for (const [name, value] of Object.entries(defaults)) {
    Object.defineProperty(type.prototype, name, { value, writable: true, configurable: true });
  }
}

/**
 * Copies to `event` the fields of `init` that `defaults` names. If `init` is an event, its inherited defaults are
 * skipped.
 */
export function takeGiven(event: Input, init: object, defaults: object): void {
  const given: Record<string, unknown> = init instanceof Input ? { ...init } : (init as never);
  for (const name in defaults) {
    if (given[name] !== undefined) Object.assign(event, { [name]: given[name] });
  }
}
