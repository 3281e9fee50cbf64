/** Makes `select` fair. Each take, put and promise has a rank, and the ready case with the lowest rank is picked. */
export class Rank {
  /** When a `select` picks this case, the value is raised above that of the other cases in that `select`. */
  value = 0;
  /**
   * The rank at which a promise starts when it is first selected together with this case. If new promises started at 0,
   * a loop that passes a new, settled promise to each `select` would never pick any other case.
   */
  valueForNewPromise = 0;
}
