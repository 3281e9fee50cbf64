import { Data } from "eventfall";
import { inputEvents } from "eventfall/input";

/** The user changed the text field. */
export class TitleTyped extends Data<{ text: string }> {}

/** The editor did something, and says what. */
export class Announced extends Data<{ message: string }> {}

/** The editor wants the text field focused, or let go. */
export class FieldWanted extends Data<{ focused: boolean }> {}

/** The editor wants the drags in progress called off. */
export class CancelWanted {}

export const events = { ...inputEvents, TitleTyped, Announced, FieldWanted, CancelWanted };
