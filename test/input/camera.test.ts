import { Bus } from "eventfall";
import { DragEnd, DragMove, PinchMove, PointerInput, routePointer } from "eventfall/input";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { fakeDevices } from "./devices.js";

function setUp(options = {}) {
  const devices = fakeDevices();
  const bus = new Bus();
  const camera = { x: 100, y: 200, zoom: 2, angle: 0 };
  const toScene = (x, y) => {
    const [cos, sin] = [Math.cos(camera.angle) / camera.zoom, Math.sin(camera.angle) / camera.zoom];
    return { x: camera.x + x * cos - y * sin, y: camera.y + x * sin + y * cos };
  };
  const router = routePointer(bus, devices.canvas, { toScene, ...options });
  return { ...devices, bus, camera, toScene, router, mouse: devices.pointer(1) };
}

const near = ({ x, y }) => ({ x: expect.closeTo(x, 6), y: expect.closeTo(y, 6) });

test("hit tests and positions are in the scene's units, and the threshold in CSS pixels", () => {
  const hits: number[][] = [];
  const { bus, mouse } = setUp({ hitTest: (x, y) => hits.push([x, y]) && "board" });
  const log: object[] = [];
  bus.on(PointerInput, "board", (event) => log.push({ ...event, as: event.constructor.name }));
  mouse.down().moveTo(54).up().wheel(30);
  mouse.down().moveTo(60).up();
  expect(hits[0]).toEqual([125, 225]);
  expect(log.filter(({ as }: any) => /Click|Wheel|Drag/.test(as))).toMatchObject([
    { as: "Click", x: 127, y: 225 },
    { as: "Wheel", x: 127, deltaY: 30 },
    { as: "DragStart", x: 130, startX: 127, startY: 225 },
    { as: "DragMove", x: 130, dx: 3, dy: 0 },
    { as: "DragEnd", x: 130, startX: 127 },
  ]);
});

test("a node that follows dx and dy stays under the pointer, however the camera moves in mid-drag", () => {
  const number = (min: number, max: number) => fc.integer({ min: min * 997, max: max * 997 }).map((each) => each / 997);
  const view = fc.record({ x: number(-500, 500), y: number(-500, 500), zoom: number(1, 4), angle: number(-3, 3) });
  const steps = fc.array(fc.tuple(number(60, 390), number(0, 290), fc.option(view)), { minLength: 1 });
  const property = fc.property(steps, (steps) => {
    const { bus, mouse, camera, toScene, router } = setUp();
    const node = toScene(50, 50);
    bus.on(DragMove, ({ dx, dy }) => Object.assign(node, { x: node.x + dx, y: node.y + dy }));
    mouse.down();
    for (const [x, y, view] of steps) {
      mouse.moveTo(x, y);
      expect(node).toEqual(near(toScene(x, y)));
      Object.assign(camera, view);
    }
    router.refresh();
    const [x, y] = steps.at(-1) as number[];
    expect(node).toEqual(near(toScene(x, y)));
  });
  fc.assert(property, { seed: 21, numRuns: 200 });
});

test("a node stays under the pointer while its own action scrolls the camera along", () => {
  const { bus, mouse, camera, toScene, router } = setUp();
  const node = toScene(50, 50);
  bus.on(DragMove, ({ dx, movementX }) => {
    node.x += dx;
    if (movementX === 0 && camera.x < 120) camera.x += 10;
  });
  mouse.down().moveTo(100).moveTo(150).moveTo(200);
  router.refresh();
  expect([camera.x, node]).toEqual([120, toScene(200, 50)]);
});

describe("a camera that pans by dx and dy follows the pointer without jitter", () => {
  const WAY = [60, 70, 80, 90, 100];

  test.each([
    ["in the action", (x: number) => x],
    ["up to an edge", (x: number) => Math.max(x, 88)],
    ["in whole units", (x: number) => Math.floor(x - 0.25)],
  ])("%s", (_, limit) => {
    const { bus, mouse, camera, router } = setUp();
    const steps: number[] = [];
    bus.on(DragMove, ({ dx }) => {
      steps.push(dx);
      camera.x = limit(camera.x - dx);
    });
    mouse.down();
    for (const x of WAY) {
      mouse.moveTo(x);
      router.refresh();
    }
    expect(steps).toEqual([5, 5, 5, 5, 5]);
  });

  test.each([
    ["in the next frame", 1, 1],
    ["in a frame that comes after two moves", 1, 2],
    ["with easing", 0.3, 1],
  ])("%s", (_, easing, movesPerFrame) => {
    const { bus, mouse, camera, router } = setUp();
    const goal = { x: camera.x, y: camera.y };
    bus.on(DragMove, ({ dx, dy }) => Object.assign(goal, { x: goal.x - dx, y: goal.y - dy }));
    mouse.down();
    for (const [index, x] of WAY.entries()) {
      mouse.moveTo(x, 50 + index ** 2);
      if ((index + 1) % movesPerFrame !== 0) continue;
      camera.x += easing * (goal.x - camera.x);
      camera.y += easing * (goal.y - camera.y);
      router.refresh();
    }
    expect(goal).toEqual(near({ x: 75, y: 192 }));
  });
});

test("a camera that follows a pinch keeps the scene's points under both fingers", () => {
  const { bus, pointer, camera, toScene } = setUp({ gestures: true });
  bus.on(PinchMove, ({ x, y, dx, dy, scale }) => {
    Object.assign(camera, { x: x - dx - (x - camera.x) / scale, y: y - dy - (y - camera.y) / scale });
    camera.zoom *= scale;
  });
  const held = [toScene(100, 50), toScene(200, 50)];
  const [left, right] = [pointer(2).moveTo(100).down(), pointer(3).moveTo(200).down()];
  right.moveTo(260);
  left.moveTo(70);
  right.moveTo(370);
  expect([toScene(70, 50), toScene(370, 50)]).toEqual(held.map(near));
});

test("a toScene that gives no point is reported, and the drag still ends", () => {
  const { bus, mouse, camera, router } = setUp();
  const ends: number[] = [];
  bus.on(DragEnd, ({ x }) => ends.push(x));
  mouse.down().moveTo(100);
  camera.zoom = 0;
  const named = expect.objectContaining({ message: expect.stringContaining("the result of toScene must be") });
  expect(() => router.refresh()).toThrow(expect.objectContaining({ errors: expect.arrayContaining([named]) }));
  camera.zoom = 2;
  mouse.up();
  expect(ends).toEqual([150]);
  expect(() => setUp({ toScene: camera })).toThrow(/^toScene must be a function/);
});
