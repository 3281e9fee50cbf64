export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return ((sorted[Math.floor(middle)] as number) + (sorted[Math.ceil(middle)] as number)) / 2;
}

export const geometricMean = (values: readonly number[]): number =>
  Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);

/** Three significant digits. */
export const figure = (value: number): string => value.toLocaleString("en-US", { maximumSignificantDigits: 3 });

export const ratio = (value: number): string => `${value.toFixed(2)}×`;

/** Prints a Markdown table, as bench/README.md shows it. */
export function printTable(head: readonly string[], rows: readonly (readonly string[])[]): void {
  const widths = head.map((title, column) => Math.max(3, title.length, ...rows.map((row) => row[column]?.length ?? 0)));
  const line = (cells: readonly string[]): string =>
    `| ${widths.map((width, column) => (cells[column] ?? "").padEnd(width)).join(" | ")} |`;
  console.log(`${[head, widths.map((width) => "-".repeat(width)), ...rows].map(line).join("\n")}\n`);
}

/** Prints whether a target is met. A miss is a result, not a failure of the run. */
export function printTarget(target: string, met: boolean, measured: string): void {
  console.log(`${met ? "met   " : "MISSED"} ${target}: ${measured}`);
}
