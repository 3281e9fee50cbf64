/** What the user has typed into the filter. */
export interface Query {
  /** Whether the filter has a word to search for, and not only words to exclude. */
  readonly isSearch: boolean;
  /** Whether a text passes the filter. `text` is not called if the filter is empty. */
  passes(text: () => string): boolean;
}

/** A text passes if it contains every plain word, and none of the words that start with a minus. Case is ignored. */
export function toQuery(typed: string): Query {
  const words: string[] = typed.toLowerCase().match(/[^\s-]\S*|-\S+/g) ?? [];
  return {
    isSearch: words.some((word) => !word.startsWith("-")),
    passes(text) {
      const lower = words.length ? text().toLowerCase() : "";
      return words.every((word) => (word.startsWith("-") ? !lower.includes(word.slice(1)) : lower.includes(word)));
    },
  };
}
