const WIDTH = 30;

/** Draws a bar over the last one. Where the output is no terminal, it draws only the full bar. */
export function showProgress(label: string, done: number, total: number): void {
  const { stdout } = process;
  if (!stdout.isTTY && done < total) return;
  const bar = "█".repeat(Math.floor((WIDTH * done) / total)).padEnd(WIDTH, "░");
  stdout.write(`${stdout.isTTY ? "\r" : ""}${label.padEnd(7)}${bar} ${done}/${total}${done === total ? "\n" : ""}`);
}
