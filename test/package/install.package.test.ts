import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { entries, Project } from "../support/installed.js";

const withoutPeers = entries.filter((entry) => !/parallel|nats|react/.test(entry));
const tool = (name: string) => resolve("node_modules/.bin", name);

const use = `
  class Click {}
  const bus = new Bus({ compile });
  bus.register({ type: Click, id: "window", action: bus.republish, actionArgs: ["button"] });
  bus.on(Click, "button", bus.consume);
  console.log(String(bus.publish(new Click(), "window")));`;

/** A repository of the working tree as it is, since a git URL gives only what is committed. */
function gitUrl(project: Project): string {
  const gitDir = join(project.folder, "source.git");
  const git = (...args: string[]) =>
    execFileSync("git", ["-c", "user.name=test", "-c", "user.email=test@localhost", ...args]);
  git("init", "--quiet", "--bare", gitDir);
  git(`--git-dir=${gitDir}`, "--work-tree=.", "add", "--all");
  git(`--git-dir=${gitDir}`, "--work-tree=.", "commit", "--quiet", "--message=Snapshot");
  return `git+file://${gitDir}`;
}

describe.each(["npm pack", "a git URL"])("installed from %s", (source) => {
  const project = new Project();
  beforeAll(() => void project.install([], source === "npm pack" ? project.pack() : gitUrl(project)), 400_000);
  afterAll(() => project.remove());

  test("it works by import", () => {
    const all = withoutPeers.map((entry) => `import "${entry}";`).join("\n");
    project.write(
      "main.mjs",
      `${all} import { Bus } from "eventfall"; import { compile } from "eventfall/compile"; ${use}`,
    );
    expect(project.run(process.execPath, "main.mjs")).toBe("true\n");
  });

  test("it works by require", () => {
    const all = withoutPeers.map((entry) => `require("${entry}");`).join("\n");
    project.write(
      "main.cjs",
      `${all} const { Bus } = require("eventfall"), { compile } = require("eventfall/compile"); ${use}`,
    );
    expect(project.run(process.execPath, "main.cjs")).toBe("true\n");
  });

  test("it brings neither piscina, a NATS client nor React", () => {
    const has = (name: string) => existsSync(join(project.folder, "node_modules", name));
    expect(["eventemitter3", "piscina", "@nats-io", "react"].map(has)).toEqual([true, false, false, false]);
  });

  test("the declarations for browsers compile without Node's types", () => {
    const all = withoutPeers.filter((entry) => !/node|worker/.test(entry)).map((entry) => `import "${entry}";`);
    project.write(
      "main.ts",
      `${all.join("\n")} import { Bus } from "eventfall"; import { compile } from "eventfall/compile"; ${use}`,
    );
    expect(
      project.run(tool("tsc"), "--noEmit", "--strict", "--target", "es2022", "--module", "nodenext", "main.ts"),
    ).toBe("");
  });
});

describe("the tarball", () => {
  const project = new Project();
  let tarball: string;
  beforeAll(() => {
    tarball = project.pack();
  });
  afterAll(() => project.remove());

  test("passes publint", () => {
    expect(project.run(tool("publint"), "run", "--strict", tarball)).toContain("All good");
  });

  test("passes attw, for every way of resolving", () => {
    expect(project.run(tool("attw"), tarball)).toContain("No problems found");
  });
});
