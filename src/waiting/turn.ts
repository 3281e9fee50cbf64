/** The place of a take, a put or a promise in the order in which `select` picks ready cases. The lowest goes first. */
export class Turn {
  /** Higher than that of the other cases of the `select` that last picked it. */
  place = 0;
  /**
   * The place of the last new promise that was picked beside it. The next new promise starts from there, or else a loop
   * that makes a settled promise for each `select` would never pick anything else.
   */
  placeOfNewPromise = 0;
}
