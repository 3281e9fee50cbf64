export class Point {
  constructor(x, y) {
    this.x = x;
    this.y = y;
  }

  get length() {
    return Math.hypot(this.x, this.y);
  }
}

export class Note {
  constructor(value) {
    this.value = value;
  }
}

export class Urgent extends Note {}

export class Reply {
  constructor(value) {
    this.value = value;
  }
}

export class OutOfStock extends Error {
  name = "OutOfStock";
}
