// Every public name is kept for good. Adding one here is a promise, and removing one breaks users.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { declared, names } from "./support/declared.js";

const pinned: Record<string, { values: string; types: string }> = {
  eventfall: {
    values:
      "ANY Bus Clock Data FrameQueue Layers LoopError ROOT Tree fromEmitter inbox latest next publishAfter publishEvery select toEmitter",
    types:
      "ActionOptions BusId BusOptions ErrorCode ErrorContext EventAction EventClass Events Inbox Latest StoredAction Unsubscribe WritableInbox",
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

test("these are the entry points", () => {
  expect(Object.keys(paths).map((path) => `eventfall${path.slice(1)}`)).toEqual(Object.keys(pinned));
});

test.each(Object.entries(pinned))("%s exports exactly its pinned names", async (entry, { values, types }) => {
  expect(Object.keys(await import(entry)).sort()).toEqual(names(values).sort());
  expect([...new Set(declared(paths[entry.replace("eventfall", ".")].default))].sort()).toEqual(
    names(`${values} ${types}`).sort(),
  );
});
