/** Tells whether something passes the filter. Its text is asked for only if there are words to look for. */
export type Query = (text: () => string) => boolean;

/** Every word must occur, whatever its case, and no word that has a minus before it. */
export function toQuery(typed: string): Query {
  const words = typed.toLowerCase().match(/[^\s-]\S*|-\S+/g);
  if (!words) return () => true;
  return (text) => {
    const lower = text().toLowerCase();
    return words.every((word) => (word.startsWith("-") ? !lower.includes(word.slice(1)) : lower.includes(word)));
  };
}
