// The clients' process, which starts a server of its own. Every run checks that all that was sent has arrived.
import { fork } from "node:child_process";
import { once } from "node:events";
import type { Socket } from "node:net";
import { setImmediate, setTimeout } from "node:timers/promises";
import { WebSocket } from "ws";
import { rate } from "../remote/traffic.js";
import { report } from "../support/cell.js";
import { Move, now, type Snapshot, sample, Total } from "./events.js";
import { type Contender, joinClient, type OnEvent, type Send } from "./sides.js";

export interface Burst {
  contender: Contender;
  /** How many events are published before the client yields. */
  pace: number;
  time: number;
}

export interface BurstResult {
  perSecond: number;
  /** On the TCP connection, so with the WebSocket's frame. */
  bytes: number;
}

export interface Crowd {
  contender: Contender;
  clients: number;
  /** Milliseconds between a client's moves, and between the server's snapshots. */
  tick: number;
  time: number;
}

export interface CrowdResult {
  movesPerClient: number;
  snapshotsPerClient: number;
  /** The share of one core. */
  serverLoad: number;
  /** How old 99% of the snapshots were at most when they arrived, in milliseconds. */
  delay: number;
}

const settings: Burst | Crowd = JSON.parse(process.argv[2] as string);
const server = fork(new URL("./server.ts", import.meta.url), process.argv.slice(2));
const [port] = await once(server, "message");
let answer: ((sum: number) => void) | undefined;

async function connect(onSnapshot?: OnEvent): Promise<{ send: Send; tcp: Socket }> {
  const socket = new WebSocket(`ws://127.0.0.1:${port}`);
  const send = joinClient(settings.contender, socket, (event) =>
    event instanceof Total ? answer?.(event.sum) : onSnapshot?.(event),
  );
  const [[response]] = await Promise.all([once(socket, "upgrade"), once(socket, "open")]);
  return { send, tcp: response.socket };
}

async function checkSum(send: Send, expected: number): Promise<void> {
  const sum = await new Promise((resolve) => {
    answer = resolve;
    send(new Total(0));
  });
  if (sum !== expected) throw new Error("The server did not get every event.");
}

async function burst({ pace, time }: Burst): Promise<BurstResult> {
  const { send, tcp } = await connect();
  const count = Math.min(20_000, pace * 1000);
  let sent = 0;

  async function round(): Promise<number> {
    let sum = 0;
    for (let n = 1; n <= count; n++) {
      const move = sample(++sent);
      sum += move.unit + move.x;
      send(move);
      if (n % pace === 0) await setImmediate();
    }
    await checkSum(send, sum);
    return count;
  }

  await rate(round, time);
  return { perSecond: await rate(round, time), bytes: tcp.bytesWritten / sent };
}

async function serverMicroseconds(): Promise<number> {
  server.send("usage");
  const [{ user, system }] = await once(server, "message");
  return user + system;
}

async function crowd({ clients, tick, time }: Crowd): Promise<CrowdResult> {
  let delays: number[] = [];
  const noteDelay = (event: object): void => void delays.push(now() - (event as Snapshot).time);
  const senders = await Promise.all(Array.from({ length: clients }, async () => (await connect(noteDelay)).send));
  let [moves, sum] = [0, 0];
  const timer = setInterval(() => {
    for (const [unit, send] of senders.entries()) {
      const { x, y } = sample(++moves);
      sum += unit + x;
      send(new Move(unit, x, y));
    }
  }, tick);

  await setTimeout(time / 2);
  [delays, moves] = [[], 0];
  const [start, usedBefore] = [performance.now(), await serverMicroseconds()];
  await setTimeout(time);
  const [used, seconds] = [(await serverMicroseconds()) - usedBefore, (performance.now() - start) / 1000];
  clearInterval(timer);
  const result = {
    movesPerClient: moves / clients / seconds,
    snapshotsPerClient: delays.length / clients / seconds,
    serverLoad: used / 1e6 / seconds,
    delay: delays.toSorted((a, b) => a - b)[Math.floor(0.99 * delays.length)] as number,
  };
  // The last moves are on other sockets than the question.
  await setTimeout(1000);
  await checkSum(senders[0] as Send, sum);
  return result;
}

report(await ("pace" in settings ? burst(settings) : crowd(settings)));
process.exit();
