// A class is known by its prototype, as it is on the bus.

/** The prototype that stands for an event's class. */
export const prototypeOf = (event: object): object => Object.getPrototypeOf(event) ?? Object.prototype;

/** Whether the class of `prototype` is that of `ancestor`, or extends it. As on the bus, all extend `Object`. */
export const inherits = (prototype: object, ancestor: object): boolean =>
  prototype === ancestor || ancestor === Object.prototype || Object.prototype.isPrototypeOf.call(ancestor, prototype);

/** The prototypes of a class and of its superclasses. As on the bus, all extend `Object`. */
export function lineageOf(prototype: object): object[] {
  const lineage: object[] = [];
  for (let each: object | null = prototype; each; each = Object.getPrototypeOf(each)) lineage.push(each);
  if (lineage.at(-1) !== Object.prototype) lineage.push(Object.prototype);
  return lineage;
}
