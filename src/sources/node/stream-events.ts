/** A chunk of a stream. Where one chunk ends and the next begins means nothing. */
export class StreamData {
  constructor(readonly bytes: Uint8Array) {}
}

/** A line of a stream, without its line end. Lines are numbered from 1. */
export class StreamLine {
  constructor(
    readonly text: string,
    readonly number: number,
  ) {}
}

/** A stream has no more to read, and the actions of all that it had have finished. */
export class StreamEnd {}

/** A stream failed, or an action of one of its events did. No event of that stream follows. */
export class StreamError {
  constructor(readonly error: unknown) {}
}
