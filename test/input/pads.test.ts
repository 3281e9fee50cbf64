// Pads that the browser has no mapping for, and the edges of dead zones.
import { Bus } from "eventfall";
import { ControlDown, ControlUp, routeControls } from "eventfall/input";
import { describe, expect, test, vi } from "vitest";
import { fakeDevices } from "./devices.js";

const REST = { x: 0, y: 0 };
/** Triggers on axes 2 and 5, the right stick on 3 and 4, and the d-pad on 6 and 7. */
const XBOX = [0, 0, -1, 0, 0, -1, 0, 0];

function setUp(axes?: number[], options = {}) {
  const devices = fakeDevices();
  const bus = new Bus();
  const log: string[] = [];
  const pad = devices.plugIn(0, axes && { mapping: "", axes: [...axes] });
  const bindings = { move: ["Pad:LeftStick"], aim: ["Pad:RightStick"], fire: ["Pad:South"] };
  const controls = routeControls(bus, devices.window, { bindings, ...options } as any);
  bus.on(ControlDown, ({ name }) => log.push(`${name} down`));
  bus.on(ControlUp, ({ name }) => log.push(`${name} up`));
  controls.poll();
  /** Moves an axis through these values, with a poll at each. */
  const move = (axis: number, ...values: number[]) => {
    for (const value of values) {
      pad.setAxis(axis, value);
      controls.poll();
    }
  };
  const wait = () => {
    vi.advanceTimersByTime(600);
    controls.poll();
  };
  return { ...devices, pad, controls, log, move, wait };
}

describe("a pad with no mapping", () => {
  test.each([[XBOX], [[-1, -1, -1]], [[1, 1, 0.6, -0.35]], [[0, 0, 0, 1.2857]]])(
    "is at rest with its axes at %j",
    (axes) => {
      const { log, wait } = setUp(axes);
      wait();
      expect(log).toEqual([]);
    },
  );

  test("does not steer by its pedals, or disable another pad's stick", () => {
    const { plugIn, controls, move, log } = setUp([-1, -1, -1]);
    const other = plugIn(1);
    move(0, 0, 1, -1);
    controls.reset();
    other.push(1, 0);
    controls.poll();
    expect([log, controls.value("move")]).toEqual([["move down"], { x: 1, y: 0 }]);
  });

  test.each([
    ["fire", undefined, 5, 1, "Pad:Axis5+"],
    ["fire", undefined, 7, -1, "Pad:Axis7-"],
    ["move", "right", 2, 1, "Pad:Axis2+"],
    ["aim", undefined, 3, 1, "Pad:Axes3,4"],
    ["aim", undefined, 4, -1, "Pad:Axes3,4"],
    ["aim", undefined, 1, -1, "Pad:LeftStick"],
  ])(
    "rebinds %s (%s) to axis %i, and that works in the next session",
    async (name, direction: any, axis, end, input) => {
      const { controls, move, log } = setUp(XBOX);
      const result = controls.rebind(name, { direction, onClash: "share" });
      const way = [0.3, 0.7, 1, 1, 0.7, 0.45, 0].map((part) => XBOX[axis] + part * (end - XBOX[axis]));
      move(axis, ...way.slice(0, 4));
      expect([await result, log]).toMatchObject([{ input, isBound: true }, []]);

      const next = setUp(XBOX, { saved: controls.save() });
      expect(next.controls.value(name)).toEqual(REST);
      next.move(axis, end);
      expect(next.controls.value(name)).toEqual(
        input.includes("Axis") || axis === 3 ? { x: 1, y: 0 } : { x: 0, y: -1 },
      );
    },
  );

  test("learns a stick's axes from a diagonal push, where its triggers read 0 until they are used", async () => {
    const { pad, controls, move } = setUp([0, 0, 0, 0, 0, 0]);
    const result = controls.rebind("aim");
    pad.setAxis(3, 0.6);
    move(4, 0.6);
    expect((await result)?.input).toBe("Pad:Axes3,4");
  });

  test("gives a pedal's whole way as 0 to 1, whichever end it rests at", () => {
    const bindings = { drive: [{ right: "pad:axis0+", down: "Pad:Axis1-" }] };
    const { controls, move } = setUp([-1, 1], { bindings, deadZone: 0 });
    move(0, 0);
    move(1, 0.5);
    expect(controls.value("drive")).toEqual({ x: 0.5, y: 0.25 });
  });

  test("finds the centre of a stick that was held when the pad appeared", () => {
    const { controls, move, wait, log } = setUp([1, 0]);
    move(0, 0);
    wait();
    expect(log).toEqual([]);
    move(0, 1);
    expect(controls.value("move")).toEqual({ x: 1, y: 0 });
  });

  test("keeps the rest of a pedal that is later held halfway", () => {
    const { move, wait, log } = setUp([-1, -1]);
    for (const value of [1, -1, 0, -1]) {
      move(0, value);
      wait();
    }
    expect(log).toEqual([]);
  });

  describe("whose axis reads 0 until it is used", () => {
    const RELEASE = [0.75, 0.5, 0.25, 0.1, 0, -0.1, -0.25, -0.5, -0.75, -1];
    async function withAxisChosen() {
      const all = setUp([0, 0, 0, 0]);
      const chosen = all.controls.rebind("fire");
      all.move(2, 0.5, 1);
      expect((await chosen)?.input).toBe("Pad:Axis2+");
      const sweep = (values: number[]) => {
        for (const value of values) {
          vi.advanceTimersByTime(50);
          all.move(2, value);
        }
      };
      return { ...all, sweep };
    }

    test.each([0, 4, 6, 10])("does not rebind to a pedal that is let go, from step %i of its way", async (step) => {
      const { controls, sweep, move, wait } = await withAxisChosen();
      sweep(RELEASE.slice(0, step));
      const next = controls.rebind("move", { direction: "down" });
      sweep(RELEASE.slice(step));
      wait();
      move(3, 1);
      expect((await next)?.input).toBe("Pad:Axis3+");
    });

    test("does not take that pedal for a part of a stick", async () => {
      const { controls, sweep, move } = await withAxisChosen();
      const next = controls.rebind("aim", { onClash: "share" });
      sweep(RELEASE);
      move(1, 1);
      expect((await next)?.input).toBe("Pad:LeftStick");
    });

    test("rebinds to the other side of a wheel that has stopped in the middle", async () => {
      const { controls, move, wait } = await withAxisChosen();
      const next = controls.rebind("move", { direction: "left" });
      move(2, 0.03);
      wait();
      move(2, -1);
      expect((await next)?.input).toBe("Pad:Axis2-");
    });
  });

  test("forgets where axes rest when another device takes its place", () => {
    const { plugIn, controls } = setUp([-1, -1]);
    const other = plugIn(0, { id: "other", mapping: "", axes: [0, 0] });
    controls.poll();
    other.push(-1, 0);
    controls.poll();
    expect(controls.value("move")).toEqual({ x: -1, y: 0 });
  });

  test("has its hat switch read as the d-pad", () => {
    const bindings = { move: [{ up: "Pad:Up", down: "Pad:Down", left: "Pad:Left", right: "Pad:Right" }] };
    const { controls, move } = setUp([0, 0, 9 / 7], { bindings });
    const signs = [-1, -5 / 7, 1 / 7, 5 / 7, 9 / 7].map((value) => {
      move(2, value);
      return Object.values(controls.value("move")).map(Math.sign).join();
    });
    expect(signs).toEqual(["0,-1", "1,-1", "0,1", "-1,0", "0,0"]);
  });
});

test("a stick that is held on one pad does not disable that of another after a reset", () => {
  const { pad, plugIn, controls } = setUp();
  const other = plugIn(1);
  pad.push(-1, 0);
  controls.reset();
  other.push(1, 0);
  controls.poll();
  expect(controls.value("move")).toEqual({ x: 1, y: 0 });
});

test("a standard pad's stick is rebound only as a whole, but a default can name one of its directions", async () => {
  const { pad, controls, move } = setUp(undefined, { bindings: { fire: ["Pad:Axis1-"] } });
  move(1, -1);
  expect(controls.isDown("fire")).toBe(true);
  const result = controls.rebind("fire");
  move(0, 1);
  pad.press(3);
  controls.poll();
  expect((await result)?.input).toBe("Pad:North");
});

test("a stick that trembles at the edge of the dead zone, or an axis at that of a press, sends no run of events", () => {
  const { move, log } = setUp([0, 0, 0], { bindings: { move: ["Pad:LeftStick"], fire: ["Pad:Axis2+"] } });
  move(0, 0.19, 0.21, 0.19, 0.21);
  expect(log).toEqual([]);
  move(0, 1, 0.21, 0.19, 0.21, 0.19);
  move(2, 0.59, 0.61, 0.59, 0.61, 0);
  expect(log).toEqual(["move down", "move up", "fire down", "fire up"]);
});

test("a trigger that the browser does not yet call pressed is a small push, and no press", () => {
  const bindings = { drive: [{ right: "Pad:RightTrigger" }], fire: ["Pad:RightTrigger"] };
  const { pad, controls } = setUp(undefined, { bindings });
  const read = (value: number) => {
    pad.buttons[7].value = value;
    controls.poll();
    return [controls.value("drive").x, controls.isDown("fire")];
  };
  expect([read(0.01), read(0.08)]).toEqual([
    [0, false],
    [0.08, false],
  ]);
});

test.each(["Pad:Axis32+", "Pad:Axis1", "Pad:Axes1,1", "Pad:Axes1,32"])("%s is no input", (input) => {
  expect(() => setUp(undefined, { bindings: { fire: [input] } })).toThrow("unknown input");
});
