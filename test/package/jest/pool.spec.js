const { Bus } = require("eventfall");
const { Pool } = require("eventfall/parallel");
const events = require("./events.js");

const bus = new Bus();
const pool = new Pool(bus, { events, eventsModule: require.resolve("./events.js"), threads: 1 });
const run = (name, data) => pool.action(require.resolve("./actions.js"), name)(new events.Job(data));
afterAll(() => pool.close());

test("a thread's result and its events arrive", async () => {
  const done = jest.fn();
  bus.on(events.Done, "done", done);
  bus.on(events.Job, pool.action(require.resolve("./actions.js"), "echo"));
  expect((await bus.publishAsync(new events.Job(7))).results).toEqual([7]);
  expect(done).toHaveBeenCalledWith(expect.any(events.Done));
});

test.each([
  new Date(5),
  /a/g,
  new Map([[1, new Set([2])]]),
  new Float64Array([1.5, 2]),
  new Float64Array([1.5, 2]).subarray(1),
  new Int32Array(new SharedArrayBuffer(8)),
  new DataView(new ArrayBuffer(2)),
  new Uint8Array([1]),
  Buffer.from("a"),
  new URL("http://localhost/"),
  new TypeError("kept"),
])("%p comes back as the test's own kind, and can be sent again", async (value) => {
  const [first, second] = await run("echo", await run("echo", [value, value]));
  expect(first).toBeInstanceOf(value.constructor);
  expect(first).toEqual(value);
  expect(second).toBe(first);
});

test("an error keeps its class", () => expect(run("fail")).rejects.toBeInstanceOf(RangeError));

test("a crash is told with its reason", async () => {
  pool.status.on("error", () => {});
  await expect(run("crash")).rejects.toMatchObject({ cause: { message: "late" } });
});
