// Numbers as the code units of a string, which is the quickest thing to post. A small whole number is one unit, and any
// other is `WIDE` and then the four units of its bits.

const WIDE = 0xffff;

const wide = /* @__PURE__ */ new Float64Array(1);
const wideUnits = /* @__PURE__ */ new Uint16Array(wide.buffer);

export class NumberTextWriter {
  readonly #units: number[] = [];

  write(number: number): void {
    const unit = number & 0xffff;
    if (unit !== WIDE && Object.is(unit, number)) this.#units.push(unit);
    else {
      wide[0] = number;
      this.#units.push(WIDE);
      for (const part of wideUnits) this.#units.push(part);
    }
  }

  text(): string {
    return String.fromCharCode(...this.#units);
  }
}

export class NumberTextReader {
  constructor(
    readonly text: string,
    public at: number,
  ) {}

  read(): number {
    const unit = this.text.charCodeAt(this.at++);
    if (unit !== WIDE) return unit;
    for (let part = 0; part < wideUnits.length; part++) wideUnits[part] = this.text.charCodeAt(this.at++);
    return wide[0] as number;
  }
}
