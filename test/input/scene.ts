declare const ef: any;

export const GESTURES = /Down|Up|Click|Drag|Pinch|Long/;

/**
 * A 400 × 300 canvas: "root" holds "panel" (x below 300), which holds "a" (x below 100) and "b" (x from 100 to 200).
 * `open` gives a page of any driver.
 */
export async function openScene(open, { style = "", around = "<canvas>", options = {} } = {}) {
  const canvas = `<canvas width="400" height="300" style="display: block; ${style}"></canvas>`;
  const page = await open(around.replace("<canvas>", canvas));
  await page.evaluate((given) => {
    const parents = new Map([
      ["a", "panel"],
      ["b", "panel"],
      ["panel", "root"],
    ]);
    const bus = new ef.Bus();
    const tree = new ef.Tree(bus, { parentOf: (node) => parents.get(node) });
    const canvas = document.querySelector("canvas");
    const log: any[] = [];
    tree.capture(ef.PointerInput, "root", (event) =>
      log.push({ ...event, as: event.constructor.name, at: tree.target }),
    );
    const hitTest = (x) =>
      ["a", "b", "panel"].find((node, index) => x < 100 * (index + 1) && parents.has(node)) ?? "root";
    const pointer = ef.routePointer(tree, canvas, { hitTest, ...given });
    addEventListener("pointerdown", ({ pointerId }) => Object.assign(window, { pointerId }));
    Object.assign(window, { parents, bus, tree, canvas, log, pointer, stop: pointer });
  }, options);
  /** The events since the last call whose classes match. */
  const events = async (classes = /./) => {
    await page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))");
    return ((await page.evaluate("log.splice(0)")) as any[]).filter(({ as }) => classes.test(as));
  };
  const seen = async (classes?: RegExp) =>
    (await events(classes)).map(({ as, at, cancelled }) => `${as} ${at}${cancelled ? " cancelled" : ""}`);
  const { mouse } = page;
  const press = async (x: number, y: number, how?) => {
    await mouse.move(x, y);
    await mouse.down(how);
  };
  return { page, mouse, events, seen, press };
}
