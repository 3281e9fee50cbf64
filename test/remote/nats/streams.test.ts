// A real cluster is slow to learn of a new stream only now and then, so here the server's answers are scripted.
import { expect, test } from "vitest";
import { Streams } from "../../../dist/remote/nats/queue/jetstream/streams.js";

/** A queue's streams on a server that denies the stream of jobs `denials` times, the look before its making included. */
function streamsDenied(denials: number) {
  const api = async (_what: string, subject: string) => {
    if (subject === "INFO") return { limits: { max_storage: -1, storage_max_stream_bytes: -1 } };
    if (subject === "STREAM.INFO.eventfall-jobs-q" && denials-- > 0) return undefined;
    return { created: "2026-01-01", config: { num_replicas: 3 } };
  };
  return new Streams({ api, watch: { listen() {} } }, "q", { replicas: 3 });
}

test("a stream that the cluster has not heard of just after it was made is looked for again", async () => {
  await expect(streamsDenied(3).repair()).resolves.toBeUndefined();
});

test("a stream that stays away is an error", async () => {
  await expect(streamsDenied(Infinity).repair()).rejects.toThrow("was deleted as it was made");
});
