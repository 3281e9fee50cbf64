// The second half of the build. From the ES modules that tsc wrote to dist/, it makes the CommonJS copy in dist/cjs/.
import { readFileSync } from "node:fs";
import { posix } from "node:path";
import { build, type Plugin } from "rolldown";

const manifest = JSON.parse(readFileSync("package.json", "utf8"));

/** Each entry point, as a path within dist/. */
const entries: string[] = Object.values<{ default?: string }>(manifest.exports).flatMap((conditions) =>
  conditions.default ? posix.relative("dist", conditions.default) : [],
);

const isExternal = (id: string, _importer: string | undefined, isResolved: boolean): boolean =>
  !isResolved && !id.startsWith(".");

function pathBetween(from: string, to: string): string {
  const path = posix.relative(posix.dirname(from), to);
  return path.startsWith(".") ? path : `./${path}`;
}

const companionFiles: Plugin = {
  name: "companion-files",
  generateBundle() {
    const emit = (fileName: string, source: string): string => this.emitFile({ type: "asset", fileName, source });
    emit("cjs/package.json", '{ "type": "commonjs", "sideEffects": false }\n');
    // With a second set of declarations, the Bus of a .cts file would not fit the Bus of an .mts file.
    for (const entry of entries) {
      emit(entry.replace(/\.js$/, ".d.ts"), `export * from "${pathBetween(entry, `cjs/${entry}`)}";\n`);
    }
    // Node itself loads a pool's threads, even under Jest, and gives their action modules the ES modules.
    const thread = "parallel/node/entry.cjs";
    emit(`cjs/${thread}`, `module.exports = require("${pathBetween(`cjs/${thread}`, thread)}");\n`);
  },
};

await build({
  input: entries.map((entry) => `./dist/${entry}`),
  external: isExternal,
  platform: "node",
  // It warns that "use client" may be lost in a bundle. Each module stays a file here, and a test checks the mark.
  onLog: (level, log, print) => (log.code === "MODULE_LEVEL_DIRECTIVE" ? undefined : print(level, log)),
  plugins: [companionFiles],
  output: {
    dir: "dist",
    format: "cjs",
    exports: "named",
    esModule: true,
    strict: true,
    preserveModules: true,
    preserveModulesRoot: "dist",
    entryFileNames: "cjs/[name].js",
  },
});
