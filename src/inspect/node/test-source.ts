import { escapeChar } from "../names.js";

interface TestParts {
  specifier: string;
  exportName: string;
  name: string;
  lines: readonly string[];
}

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

/** The text of a regression test. */
export function testSource({ specifier, exportName, name, lines }: TestParts): string {
  return `// Replays a recording, and fails if its events no longer lead to what they did.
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
${lines.map((line) => `  ${literal(line, "'")},\n`).join("")}].join("\\n");
`;
}
