import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";

export const manifest = JSON.parse(readFileSync("package.json", "utf8"));
const { devDependencies } = manifest;

/** The names that users import. */
export const entries: string[] = Object.keys(manifest.exports)
  .filter((path) => !path.endsWith(".json"))
  .map((path) => `eventfall${path.slice(1)}`);

// What `npm run` and vitest put in the environment would point a child back at this checkout.
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^(npm_|VITEST|NODE_OPTIONS|NODE_PATH)/.test(name)),
);

/** A user's project in a temporary folder, outside the checkout. */
export class Project {
  constructor(readonly folder = mkdtempSync(join(tmpdir(), "eventfall-"))) {
    this.write("package.json", JSON.stringify({ name: "user-project", private: true, type: "module" }));
  }

  /** Packs the present build into the project's folder, and returns the tarball's path. */
  pack(): string {
    const output = execFileSync("npm", ["pack", "--ignore-scripts", "--silent", "--pack-destination", this.folder], {
      encoding: "utf8",
      env,
    });
    return join(this.folder, output.trim().split("\n").at(-1) as string);
  }

  /** Installs eventfall from `source`, and `others`. One that has no version gets the one that this project develops with. */
  install(others: string[] = [], source = this.pack()): this {
    const specs = others.map((name) => (name in devDependencies ? `${name}@${devDependencies[name]}` : name));
    this.run("npm", "install", "--prefer-offline", "--no-audit", "--no-fund", source, ...specs);
    return this;
  }

  write(name: string, text: string): void {
    const path = join(this.folder, name);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text);
  }

  /** Runs a command there and returns what it printed. A failure throws, with that output. */
  run(command: string, ...args: string[]): string {
    try {
      return execFileSync(command, args, { cwd: this.folder, encoding: "utf8", env, stdio: "pipe", timeout: 300_000 });
    } catch (error: any) {
      throw new Error(`${error.message}\n${error.stdout}`);
    }
  }

  remove(): void {
    rmSync(this.folder, { recursive: true, force: true });
  }
}
