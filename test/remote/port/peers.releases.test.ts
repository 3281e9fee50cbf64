// A page of today beside a worker or a tab that still runs a release.
import { Bus } from "eventfall";
import { bridge } from "eventfall/bridge";
import { expect, onTestFinished, test } from "vitest";
import { loadRelease, RELEASES } from "../../support/release.js";
import * as events from "../events.js";
import { until } from "../support.js";

const { Note, Point } = events;

test.each(RELEASES)("events go both ways over a port to %s", async (version) => {
  const release = await loadRelease(version, version === "0.1.0" ? "src/remote/bridge.ts" : "src/remote/index.ts");
  onTestFinished(release.remove);
  const { port1, port2 } = new MessageChannel();
  onTestFinished(() => port1.close());
  const [ours, theirs] = [new Bus(), new release.Bus()];
  bridge(ours, port1, { events, send: [{ type: Note, id: "there" }] });
  release.bridge(theirs, port2, { events, send: [{ type: Note, id: "back" }] });
  theirs.on(Note, "there", ({ value }) => theirs.publish(new Note([value]), "back"));
  const replies = [];
  ours.on(Note, "back", (note) => replies.push(note));
  ours.publish(new Note(new Point(1, 2)), "there");
  await until(() => replies.length);
  expect(replies).toStrictEqual([new Note([new Point(1, 2)])]);
});
