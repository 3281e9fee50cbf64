import { expect, test } from "vitest";
import { projectWith } from "../support/tools.js";

test("what eventfall hands out works from Vue's reactive and ref, and from a Pinia store", () => {
  const project = projectWith("newest");
  project.write(
    "main.js",
    `import { PassThrough } from "node:stream";
    import * as ef from "eventfall";
    import { bridge } from "eventfall/bridge";
    import { routeKeyboard } from "eventfall/input";
    import { record, trace } from "eventfall/inspect";
    import { connectStream } from "eventfall/node";
    import { Pool } from "eventfall/parallel";
    import { createPinia, defineStore } from "pinia";
    import { reactive, ref } from "vue";
    class Hit {}
    const events = { Hit };
    for (const keep of [reactive, (all) => ref(all).value, (all) => defineStore("a", { state: () => all })(createPinia())]) {
      const state = keep({ bus: new ef.Bus(), parts: {} });
      const { bus, parts } = state;
      const { port1 } = new MessageChannel();
      Object.assign(parts, {
        layers: new ef.Layers(bus),
        tree: new ef.Tree(bus, { parentOf: () => undefined }),
        clock: new ef.Clock(),
        queue: new ef.FrameQueue(bus),
        inbox: ef.inbox(bus, Hit, { id: "orc" }),
        latest: ef.latest(bus, Hit, { id: "orc" }),
        emitter: ef.toEmitter(bus, { hit: Hit }, { id: "orc" }),
        keyboard: routeKeyboard(bus, new EventTarget()),
        tracer: trace(bus),
        recorder: record(bus, { events }),
        link: bridge(bus, port1, { events }),
        stream: connectStream(bus, new PassThrough()),
        pool: new Pool(bus, { events, eventsModule: import.meta.url, threads: 1 }),
      });
      let heard = 0;
      bus.on(Hit, "orc", () => heard++);
      parts.emitter.on("hit", () => heard++).emit("hit");
      parts.layers.push("orc");
      parts.layers.dispatch(new Hit());
      parts.tree.dispatch(new Hit(), "orc");
      parts.tree.forget("elf");
      parts.clock.after(5, () => heard++, { signal: parts.tree.signalOf("orc") });
      parts.clock.advance(5);
      parts.queue.post(new Hit(), "orc");
      parts.queue.flush();
      await ef.select({ hit: parts.inbox });
      parts.recorder.stop();
      await parts.stream.write("a");
      console.log([heard, parts.inbox.size, parts.latest.value instanceof Hit, parts.keyboard.isHeld("a"), parts.tracer.rows().length > 0].join(" "));
      for (const name of ["inbox", "emitter", "keyboard", "link", "stream", "pool"]) await parts[name].close();
      port1.close();
    }`,
  );
  expect(project.run(process.execPath, "main.js")).toBe("8 2 true false true\n".repeat(3));
});
