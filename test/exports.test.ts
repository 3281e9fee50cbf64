// Every public name is kept for good. Adding one here is a promise, and removing one breaks users.
import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";

const pinned: Record<string, { values: string; types: string }> = {
  eventfall: {
    values:
      "ANY Bus FrameQueue Layers LoopError ROOT Tree fromEmitter inbox latest next publishAfter publishEvery select toEmitter",
    types:
      "ActionOptions BusId BusOptions ErrorContext EventAction EventClass Events Inbox Latest StoredAction Unsubscribe WritableInbox",
  },
  "eventfall/compile": { values: "compile", types: "" },
  "eventfall/input": {
    values: `Click ControlDown ControlMove ControlUp DragEnd DragMove DragStart KeyDown KeyInput KeyUp LongPress PinchEnd
      PinchMove PinchStart PointerDown PointerEnter PointerInput PointerLeave PointerMove PointerUp Wheel feed inputEvents
      insideRect notTyping routeControls routeKeyboard routePointer shortcut`,
    types: "Binding Controls Keyboard Rebound",
  },
  "eventfall/parallel": { values: "Pool", types: "PoolActionOptions PoolOptions" },
  "eventfall/parallel/web": { values: "WebPool", types: "PoolActionOptions WebPoolOptions" },
  "eventfall/worker": { values: "mainBus serve", types: "" },
  "eventfall/inspect": {
    values: "flowGraph mountInspector record replay trace watchdog",
    types: `Difference FlowGraph FlowGraphOptions IdNames InspectorOptions RecordOptions Recorder ReplayOptions
      ReplayResult TraceOptions TraceRow Tracer WatchdogOptions WatchdogWarning`,
  },
  "eventfall/bridge": { values: "bridge socketBridge", types: "Link LinkOptions SocketLink SocketLinkOptions" },
  "eventfall/node": {
    values: `ProcessSignal StreamData StreamEnd StreamError StreamLine connectStream fromSignals serveConsole
      writeRegressionTest`,
    types: "ConsoleCommand ConsoleServer StreamLink",
  },
  "eventfall/nats": {
    values: "natsBridge natsQueue",
    types: "NatsBridgeOptions NatsLink NatsQueue NatsQueueOptions ServeOptions",
  },
  "eventfall/react": { values: "Layer useAction useLatest", types: "" },
};

const { "./package.json": _, ...paths } = JSON.parse(readFileSync("package.json", "utf8")).exports;
const names = (list: string) => list.match(/\w+/g) ?? [];

/** The names that the declaration file of a built module exports. */
function declared(path: string): string[] {
  const text = readFileSync(path.replace(/\.js$/, ".d.ts"), "utf8");
  const all = (pattern: RegExp) => [...text.matchAll(pattern)].map((match) => match[1]);
  return [
    ...all(/^export \* from "(.+)"/gm).flatMap((from) => declared(join(dirname(path), from))),
    ...all(/^export (?:type )?\{([^}]*)\}/gm).flatMap((list) => names(list.replaceAll(/\btype /g, ""))),
    ...all(/^export (?:declare )?(?:abstract )?(?:class|const|function|interface|type) (\w+)/gm),
  ];
}

test("these are the entry points", () => {
  expect(Object.keys(paths).map((path) => `eventfall${path.slice(1)}`)).toEqual(Object.keys(pinned));
});

test.each(Object.entries(pinned))("%s exports exactly its pinned names", async (entry, { values, types }) => {
  expect(Object.keys(await import(entry)).sort()).toEqual(names(values).sort());
  expect([...new Set(declared(paths[entry.replace("eventfall", ".")].default))].sort()).toEqual(
    names(`${values} ${types}`).sort(),
  );
});
