const { Bus } = require("eventfall");
const { record, replay } = require("eventfall/inspect");
const events = require("./events.js");

test("a recording is replayed", async () => {
  const [bus, seen] = [new Bus(), []];
  bus.on(events.Job, ({ data }) => void seen.push(data));
  const recorder = record(bus, { events });
  const data = new Map([[new Date(5), new Float64Array([1.5])]]);
  bus.publish(new events.Job(data));
  await replay(bus, recorder.stop(), { events });
  expect(seen).toEqual([data, data]);
});
