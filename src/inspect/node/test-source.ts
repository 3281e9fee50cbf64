import { escapeChar } from "../../support/printable.js";
import { linesOf } from "../recording/read/file-text.js";

interface TestParts {
  specifier: string;
  exportName: string;
  name: string;
  recording: string;
}

/** About how many characters are written at a time. */
const PIECE = 2 ** 16;

/**
 * Any text as a string literal. Vitest and Vite look for `@vitest-environment` and `# sourceMappingURL` anywhere in
 * a file, so `@` and `#` are escaped along with all that is not printable ASCII.
 */
function literal(text: string, quote: "'" | '"'): string {
  const escaped = text.replace(/[^ -~]|[\\@#'"]/g, (char) => {
    if (char === "\\" || char === quote) return `\\${char}`;
    return char === "'" || char === '"' ? char : escapeChar(char);
  });
  return quote + escaped + quote;
}

/** The text of a regression test, in pieces, so that a large recording is not copied whole. */
export function* testSource({ specifier, exportName, name, recording }: TestParts): Generator<string> {
  let piece = `// Replays a recording, and fails if its events no longer lead to what they did.
// When that is intended, record again and write this test anew.
import { replay } from "eventfall/inspect";
import { expect, test } from "vitest";
import { ${exportName === "wire" ? "wire" : `${exportName} as wire`} } from ${literal(specifier, '"')};

// The replay has a timeout for each wait, so the test needs none.
test(${literal(name, '"')}, { timeout: 0 }, async () => {
  const app = await wire();
  try {
    const { differences } = await replay(app.bus, recording, app);
    expect(differences.map((difference) => difference.message)).toEqual([]);
  } finally {
    if ("close" in app && typeof app.close === "function") await app.close();
  }
});

const recording = [
`;
  for (const [, line] of linesOf(recording)) {
    piece += `  ${literal(line, "'")},\n`;
    if (piece.length < PIECE) continue;
    yield piece;
    piece = "";
  }
  yield `${piece}].join("\\n");\n`;
}
