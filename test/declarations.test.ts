import { spawnSync } from "node:child_process";
import { cpSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { expect, onTestFinished, test } from "vitest";

test("a package that emits declarations can export what it gets from eventfall without annotating them", () => {
  const cwd = mkdtempSync(join(tmpdir(), "eventfall-"));
  onTestFinished(() => rmSync(cwd, { recursive: true }));
  // Copies, since a link would let the compiler name our inner files by their path.
  for (const name of ["dist", "package.json"])
    cpSync(name, join(cwd, "node_modules/eventfall", name), { recursive: true });
  cpSync("node_modules/eventemitter3", join(cwd, "node_modules/eventemitter3"), { recursive: true });
  writeFileSync(
    join(cwd, "user.mts"),
    `import { Bus, inbox, toEmitter } from "eventfall";
    import { bridge, type Link, socketBridge } from "eventfall/bridge";
    import { type Click, type KeyDown, KeyUp, PointerDown, routeControls, routePointer } from "eventfall/input";
    export class Hit { damage = 1; }
    export const bus = new Bus<"orc">();
    export const emitter = toEmitter(bus, { hit: Hit, damage: { type: Hit, args: (hit: Hit) => [hit.damage] } });
    export const outcome = bus.publishAsync(new Hit());
    export const ids = [bus.currentId, [...bus.actions()][0].id] as const;
    export const off = bus.on(Hit, () => {});
    export const hits = inbox(bus, Hit);
    export const link = bridge(bus, new MessageChannel().port1, { events: { Hit }, highWaterMark: 1 });
    export const online = socketBridge(bus, new WebSocket(""), { events: { Hit }, accept: [{ type: Hit }], as: "orc" });
    // @ts-expect-error: accept is required.
    socketBridge(bus, new WebSocket(""), { events: { Hit } });
    // @ts-expect-error: there is no such ID.
    socketBridge(bus, new WebSocket(""), { events: { Hit }, accept: [], as: "elf" });
    export const room = link.room();
    export const ownLink: Link = { status: link.status, close() {}, [Symbol.dispose]() {} };
    export const pointer = routePointer(bus, document.createElement("canvas"));
    export const controls = routeControls(bus, window, { bindings: { jump: ["Space"] } });
    export const rebound = [controls.rebind("jump"), controls.bindings("jump")] as const;
    bus.on(KeyUp, (_: KeyDown) => {});
    bus.on(PointerDown, (_: Click) => {});
    // @ts-expect-error: there is no such control.
    controls.isDown("jmup");`,
  );
  const options =
    "--ignoreConfig --declaration --strict --exactOptionalPropertyTypes --target es2022 --module nodenext".split(" ");
  const command = [resolve("node_modules/typescript/bin/tsc"), ...options, "user.mts"];
  const { stdout, status } = spawnSync(process.execPath, command, { cwd, encoding: "utf8" });
  expect({ stdout, status }).toEqual({ stdout: "", status: 0 });
});
