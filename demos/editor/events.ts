import { inputEvents } from "eventfall/input";

/** The user changed the text field. */
export class TitleTyped {
  constructor(readonly text: string) {}
}

/** The editor did something, and says what. */
export class Announced {
  constructor(readonly message: string) {}
}

/** The editor wants the text field focused, or let go. */
export class FieldWanted {
  constructor(readonly focused: boolean) {}
}

export const events = { ...inputEvents, TitleTyped, Announced, FieldWanted };
