import { useAction } from "eventfall/react";
import { createElement } from "react";
import { flushSync } from "react-dom";
import { createRoot } from "react-dom/client";
import { expect, onTestFinished, test, vi } from "vitest";
import { Job } from "../parallel/fixtures/events.js";
import { setup } from "../parallel/setup.js";

/** It is not in the catalog, so a task that was sent one would fail. */
class Goblin {}

/** Returns a function that renders a component which draws nothing. React then needs very little of a DOM. */
function renderer() {
  vi.stubGlobal("window", { HTMLIFrameElement: class {} });
  const root = createRoot({ nodeType: 1, tagName: "DIV", ownerDocument: null, addEventListener() {} } as any);
  onTestFinished(async () => {
    root.unmount();
    // React reads `window` in the work that it has scheduled.
    await new Promise((resolve) => setImmediate(resolve));
    vi.unstubAllGlobals();
  });
  return (element: any) => flushSync(() => root.render(element));
}

test("useAction under a class sends a pool's action no instance, and gives it to an action that replaces that one", async () => {
  const { bus, action } = setup();
  const show = renderer();
  const Planner = ({ plan }: any) => void useAction(bus, Job, Goblin, plan);
  const [job, goblin] = [new Job("path"), new Goblin()];

  show(createElement(Planner as any, { plan: action("everything") }));
  expect((await bus.publishAsync(job, goblin)).results).toEqual([[job]]);
  show(createElement(Planner as any, { plan: async (...args: unknown[]) => args }));
  expect((await bus.publishAsync(job, goblin)).results).toEqual([[job, goblin]]);
});
