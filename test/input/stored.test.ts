import { readFileSync } from "node:fs";
import { Bus } from "eventfall";
import * as input from "eventfall/input";
import { replay } from "eventfall/inspect";
import { expect, test } from "vitest";
import { wireRelay } from "./fixtures/relay.js";

test("a recording of the first release replays with no difference, and its events have the newer fields", async () => {
  const { bus, pressed } = wireRelay({ Bus, ...input });
  const recording = readFileSync(new URL("fixtures/first-release.jsonl", import.meta.url));
  expect(await replay(bus, recording, { events: input.inputEvents })).toEqual({ differences: [], replayed: 5 });
  expect(pressed).toEqual([[1, 0]]);
});

test("an event keeps the newer fields that it is given, by another event too", () => {
  const given = { count: 2, pressure: 0.5, tiltX: 0 };
  expect({ ...new input.Click(new input.Click(given)) }).toEqual({ ...new input.Click(), ...given });
});
