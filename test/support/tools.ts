// The tools that only the package suite needs. Each set is installed once, beside the packed package, when a test first
// asks for it. This file is also the suite's global set-up, which makes their folder and removes it.
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Project } from "./installed.js";

const SETS = {
  newest: {
    shared: [
      "@nats-io/transport-node",
      "@types/node",
      "@types/react",
      "piscina",
      "pixi.js",
      "react",
      "react-dom",
      "tsx",
    ],
    pinned: `@babel/preset-env@7.29.20 @types/three@0.187.0 bun@1.5.0 deno@2.9.6 jest@30.5.2 jest-environment-jsdom@30.5.2
      phaser@4.3.0 pinia@4.1.0 svelte@5.61.1 three@0.187.0 ts-jest@29.4.15 typescript@5.9.3 vue@3.5.48`,
  },
  oldest: {
    shared: ["@nats-io/transport-node", "@types/node", "piscina", "tsx"],
    pinned: `@babel/preset-env@7.29.20 @types/react@18.3.12 jest@29.7.0 react@18.3.1 react-dom@18.3.1 ts-jest@29.4.15
      typescript@5.4.5`,
  },
};

export type ToolSet = keyof typeof SETS;

export function setup(): () => void {
  const folder = mkdtempSync(join(tmpdir(), "eventfall-tools-"));
  process.env.EVENTFALL_TOOLS = folder;
  return () => rmSync(folder, { recursive: true, force: true });
}

/** A new project, in a folder below the install of these tools. */
export function projectWith(set: ToolSet): Project {
  const tools = new Project(join(process.env.EVENTFALL_TOOLS as string, set));
  if (!existsSync(join(tools.folder, "package-lock.json"))) {
    tools.install([...SETS[set].shared, ...SETS[set].pinned.split(/\s+/)]);
  }
  return new Project(mkdtempSync(join(tools.folder, "project-")));
}

/** The path of a file or a program that was installed for `project`. */
export const installed = (project: Project, path: string): string => join(project.folder, "../node_modules", path);
