// Routers on a page's own elements, and a mouse or a finger to work them.
import { describe } from "vitest";
import { ENGINES, TOUCH_ENGINES } from "../support/engines/index.js";
import { useEnginePages } from "./page.js";

/** `route(element, options?)` gives a bus. Its `router` is the router, and its `log` has the presses and drags. */
const ROUTE = `window.route = (element, options) => {
  const bus = Object.assign(new ef.Bus(), { log: [] });
  const note = (event) => /Down|Up|Click|Drag/.test(event.constructor.name) && bus.log.push({ ...event, as: event.constructor.name });
  bus.on(ef.PointerInput, note, { priority: 1 });
  return Object.assign(bus, { router: ef.routePointer(bus, element, options) });
}`;

export const DRAG = ["PointerDown", "DragStart", "DragMove", "DragMove", "DragMove", "PointerUp", "DragEnd"];
export const CLICK = ["PointerDown", "PointerUp", "Click"];

type Device = "mouse" | "finger";

async function withDevice(
  page: Awaited<ReturnType<ReturnType<typeof useEnginePages>>>,
  device: Device,
  script: string,
) {
  const { mouse, touch, nextFrame, evaluate } = page;
  await evaluate(`${ROUTE}; ${script}; 0`);
  // The script may have added elements, and a touch finds them only once they are drawn.
  await nextFrame();
  const isMouse = device === "mouse";
  const down = (x, y) => (isMouse ? mouse.move(x, y).then(() => mouse.down()) : touch("touchStart", [0, x, y]));
  const move = (x, y) => (isMouse ? mouse.move(x, y).then(nextFrame) : touch("touchMove", [0, x, y]));
  const up = () => (isMouse ? mouse.up().then(nextFrame) : touch("touchEnd"));
  const events = (bus = "bus"): Promise<any[]> => evaluate(`${bus}.log.splice(0)`);
  return {
    ...{ ...page, down, move, up, events },
    click: (x, y) => (isMouse ? mouse.click(x, y).then(nextFrame) : page.tap(x, y)),
    /** From (50, 30), 120 pixels to the right in three moves. */
    async drag() {
      await down(50, 30);
      for (const x of [90, 130, 170]) await move(x, 30);
      await up();
    },
    seen: async (bus?: string) => (await events(bus)).map(({ as, cancelled }) => (cancelled ? `${as} cancelled` : as)),
  };
}

type Open = (html: string, script: string) => ReturnType<typeof withDevice>;

/** Runs the same tests for each engine, and for each device that its driver has. */
export function forEachDevice(tests: (open: Open, device: Device, engine: string) => void) {
  describe.each(ENGINES)("in %s", (engine) => {
    const openPage = useEnginePages(engine);
    const devices: Device[] = TOUCH_ENGINES.includes(engine) ? ["mouse", "finger"] : ["mouse"];
    describe.each(devices)("with a %s", (device) => {
      tests(async (html, script) => withDevice(await openPage(html), device, script), device, engine);
    });
  });
}
