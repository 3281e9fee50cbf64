// Jest runs a test in a realm of its own, with its own Date, Error and so on. The values in a message are created in
// Node's main realm, so `instanceof` does not recognise them there.

/** The name of the built-in class of `value`, in whichever realm, such as "Date" or "Float64Array". */
export const kindOf = (value: unknown): string => Object.prototype.toString.call(value).slice("[object ".length, -1);

export const isError = (value: unknown): value is Error => value instanceof Error || kindOf(value) === "Error";

export type ViewClass = new (buffer: ArrayBufferLike, byteOffset: number, length: number) => ArrayBufferView;

/** This realm's class for a view of that kind. */
export const viewClassOf = (view: ArrayBufferView): ViewClass => Reflect.get(globalThis, kindOf(view));

/** How many items a typed array has, or how many bytes a DataView has. */
export const lengthOf = (view: ArrayBufferView): number => (view as Uint8Array).length ?? view.byteLength;

/**
 * Converts a cloned Date, RegExp or view to this realm's class. A buffer is returned as it is, and anything else gives
 * undefined.
 */
export function adopt(data: object): object | undefined {
  if (ArrayBuffer.isView(data)) {
    const type = viewClassOf(data);
    const isOwn: boolean = Object.prototype.isPrototypeOf.call(type.prototype, data);
    return isOwn ? data : new type(data.buffer, data.byteOffset, lengthOf(data));
  }
  switch (kindOf(data)) {
    case "Date":
      return data instanceof Date ? data : new Date(data as Date);
    case "RegExp":
      return data instanceof RegExp ? data : new RegExp(data as RegExp);
    case "ArrayBuffer":
    case "SharedArrayBuffer":
      return data;
    default:
      return undefined;
  }
}
