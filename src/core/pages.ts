const PAGE_BITS = 5;
const PAGE_SIZE = 1 << PAGE_BITS;
const IN_PAGE = PAGE_SIZE - 1;

export const pageOf = (place: number): number => place >> PAGE_BITS;

const isFilled = (item: unknown): boolean => item !== undefined;

/**
 * Values by the place of an ID. It is an array cut into pages, and a page exists only while it holds something. So a
 * class with few EventActions among many IDs takes little room, and IDs that have gone leave none taken.
 */
export class Pages<Value> {
  readonly #pages: ((Value | undefined)[] | undefined)[] = [];

  get(place: number): Value | undefined {
    const page = this.#pages[place >> PAGE_BITS];
    return page === undefined ? undefined : page[place & IN_PAGE];
  }

  set(place: number, value: Value | undefined): void {
    let page = this.#pages[pageOf(place)];
    if (page === undefined) {
      if (value === undefined) return;
      page = new Array(PAGE_SIZE);
      this.#pages[pageOf(place)] = page;
    }
    page[place & IN_PAGE] = value;
    if (value === undefined && !page.some(isFilled)) this.#pages[pageOf(place)] = undefined;
  }

  /** The first place of a page that holds nothing, or undefined if the page is full. */
  vacancyIn(page: number): number | undefined {
    for (let place = page * PAGE_SIZE; pageOf(place) === page; place++) {
      if (this.get(place) === undefined) return place;
    }
    return undefined;
  }

  values(): Value[] {
    return this.#pages.flat().filter(isFilled) as Value[];
  }
}
