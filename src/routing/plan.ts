/** The key of the method by which a Tree or Layers plans a walk. `eventfall/input` uses it, and users do not. */
export const PLAN: unique symbol = Symbol("plan");
