export class Moved {
  constructor(
    readonly unit: number,
    readonly x: number,
    readonly y: number,
    readonly state: string,
  ) {}

  /** A method, so that only a true instance passes the check of a run. */
  weight(): number {
    return this.unit + this.x;
  }
}

/** Asks the far side for the weight of all that it has had since the last `Total`, or answers with it. */
export class Total {
  constructor(readonly sum: number) {}
}

export const events = { Moved, Total };

export const sample = (n: number): Moved => new Moved(n % 1000, n % 640, n * 0.25, "walking");

/** An event as someone would send it by hand: its class by name, its ID and its fields. */
export interface Envelope {
  type: keyof typeof events;
  id: string;
  fields: object;
}

export const wrap = (event: object, id: string): Envelope => ({
  type: event instanceof Moved ? "Moved" : "Total",
  id,
  fields: event,
});

export const unwrap = ({ type, fields }: Envelope): object =>
  Object.assign(Object.create(events[type].prototype), fields);
