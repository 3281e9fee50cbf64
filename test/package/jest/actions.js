const { ROOT } = require("eventfall");
const { mainBus } = require("eventfall/worker");
const { Done } = require("./events.js");

exports.echo = (job) => {
  mainBus.publish(new Done(), mainBus.currentId === ROOT ? "done" : "wrong");
  return job.data;
};
exports.fail = () => {
  throw new RangeError("too far");
};
exports.crash = () =>
  new Promise(() =>
    setTimeout(() => {
      throw new RangeError("late");
    }),
  );
