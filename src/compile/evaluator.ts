/**
 * A function to generate. Its text is only ever fixed words and numbers. Every value of the user's is in `values`,
 * which become constants of those names, and that also lets the engine inline the functions among them.
 */
export interface Source {
  values: Record<string, unknown>;
  parameters: string;
  body: string;
}

/** Keeps the engine from sharing one function, and so what it learns of it, between two equal texts. */
let serial = 0;

/** The one place where code is generated. */
export class Evaluator {
  /** Set when a content security policy or a flag has refused. Trying once means one violation report at most. */
  isForbidden = false;

  evaluate<F>({ values, parameters, body }: Source): F | undefined {
    if (this.isForbidden) return undefined;
    const text = `"use strict";
      const { ${Object.keys(values)} } = values;
      return function compiled${serial++}(${parameters}) { ${body} };`;
    try {
      return new Function("values", text)(values);
    } catch (error) {
      // A SyntaxError is a bug in the generated text, and a RangeError is a full stack. Neither means that eval is forbidden.
      if (error instanceof SyntaxError) throw error;
      this.isForbidden = !(error instanceof RangeError);
      return undefined;
    }
  }
}
