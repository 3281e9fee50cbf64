exports.Job = class Job {
  constructor(data) {
    this.data = data;
  }
};
exports.Done = class Done {};
