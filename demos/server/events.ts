// What the server and its pages say to each other. Both take `events` as their catalog.
import { Data, type ErrorCode } from "eventfall";
import bin from "typed-binary";

export const SIZE = { width: 800, height: 500 };
export const RADIUS = 16;
/** After this many milliseconds of silence, either side takes the connection for dead. */
export const TIMEOUT = 15_000;
/** The ID under which the server broadcasts. */
export const EVERYONE = "everyone";
/** The close code that tells a page not to reconnect. Those from 4000 on are an application's own. */
export const KICKED = 4000;

const LOST_CONNECTION: readonly ErrorCode[] = ["ERR_DISCONNECTED", "ERR_TIMEOUT", "ERR_NOT_SENT", "ERR_UNCONFIRMED"];

/** Whether a link's error only says that the other side has gone, as a page does when it reloads. */
export const isLostConnection = (error: unknown): boolean =>
  LOST_CONNECTION.includes((error as { code: ErrorCode }).code);

/** From a page: the way that its player wants to go. The server alone decides where anyone is. */
export class Steer extends Data<{ x: number; y: number }> {}

/** To one page: which player it is. */
export class Welcome extends Data<{ number: number }> {}

export interface Place {
  readonly number: number;
  readonly x: number;
  readonly y: number;
}

/** To every page: where all players are. */
export class Snapshot extends Data<{ players: readonly Place[] }> {}

/** To every page: a word from the server's console. */
export class Notice extends Data<{ text: string }> {}

const place = bin.object({ number: bin.u32, x: bin.f32, y: bin.f32 });

export const events = {
  Steer: { type: Steer, layout: bin.object({ x: bin.f32, y: bin.f32 }) },
  Snapshot: { type: Snapshot, layout: bin.object({ players: bin.dynamicArrayOf(place) }) },
  Welcome,
  Notice,
};
