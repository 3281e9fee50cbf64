import type { BusId } from "../core/keys.js";
import type { Layers } from "../routing/layers.js";

/** What one `<Layer>` has in a pile. */
export interface Sheet {
  /** That of the `<Layer>` around it. */
  readonly parent: Sheet | undefined;
  id: BusId;
  modal: boolean;
  /** Takes it out of the Layers, while it is in them. */
  pop?: () => void;
}

const piles = new WeakMap<Layers, Pile>();

export function pileOf(layers: Layers): Pile {
  const pile = piles.get(layers) ?? new Pile(layers);
  piles.set(layers, pile);
  return pile;
}

/** The layers that React has pushed on one Layers. Those can only push on top, so a change below pushes the rest again. */
class Pile {
  /** From the bottom up. */
  readonly #sheets: Sheet[] = [];

  constructor(readonly layers: Layers) {}

  /** Puts `sheet` on top, but below those within it, whose effects React has run first. */
  add(sheet: Sheet): void {
    const firstWithin = this.#sheets.findIndex((other) => isWithin(other, sheet));
    this.#sheets.splice(firstWithin < 0 ? this.#sheets.length : firstWithin, 0, sheet);
    this.#pushFrom(sheet);
  }

  /** Changes `sheet` in its place. */
  update(sheet: Sheet, id: BusId, modal: boolean): void {
    Object.assign(sheet, { id, modal });
    if (this.#sheets.includes(sheet)) this.#pushFrom(sheet);
  }

  remove(sheet: Sheet): void {
    this.#sheets.splice(this.#sheets.indexOf(sheet), 1);
    sheet.pop?.();
    sheet.pop = undefined;
  }

  #pushFrom(lowest: Sheet): void {
    for (const sheet of this.#sheets.slice(this.#sheets.indexOf(lowest))) {
      const popOld = sheet.pop;
      sheet.pop = this.layers.push(sheet.id, { modal: sheet.modal });
      popOld?.();
    }
  }
}

const isWithin = ({ parent }: Sheet, outer: Sheet): boolean =>
  parent === outer || (!!parent && isWithin(parent, outer));
