import { ANY, Bus } from "eventfall";
import { vi } from "vitest";

export const everything = [{ type: Object, id: ANY }] as const;

/** A bus, and each `[event, id]` that visits it. */
export function watchedBus(options?) {
  const bus = new Bus(options);
  const seen: [any, unknown][] = [];
  bus.on(Object, ANY, (event) => seen.push([event, bus.currentId]), { priority: 100 });
  return { bus, seen, values: () => seen.map(([event]) => event.value) };
}

/** What a status emits as "error", and the codes of that. */
export function errorsOf({ status }) {
  const errors: any[] = [];
  status.on("error", (error) => errors.push(error));
  return { errors, codes: () => errors.map(({ code }) => code) };
}

export const until = (isSo: () => unknown, timeout = 30_000) => vi.waitUntil(isSo, { timeout, interval: 5 });

export const coded = (code: string) => ({ asymmetricMatch: (error) => error?.code === code });

export const range = (length: number) => Array.from({ length }, (_, index) => index);

export const ODD_IDS = [
  "",
  " ",
  "a..b",
  "*",
  ">",
  "a\r\nPUB x 0\r\n",
  "__proto__",
  "ROOT",
  "\ud800",
  "😀",
  "1",
  1,
  1n,
].concat([Number.NaN, -1.5, Infinity, "x".repeat(100_000)]);
