import { Bus } from "eventfall";

class Click {
  constructor(
    readonly x: number,
    readonly y: number,
  ) {}
}
class Hit {
  constructor(readonly x: number) {}
}
export const events = { Click, Hit };

export interface Workload {
  title: string;
  wire(): Bus;
  /** Makes `count` outside events happen. */
  drive(bus: Bus, count: number): Promise<void>;
}

export const workloads: Record<string, Workload> = {
  sync: {
    title: "Two hops, a nested publish and a consume",
    wire(): Bus {
      const bus = new Bus();
      bus.register({ type: Click, id: "window", action: bus.republish, actionArgs: ["toolbar"] });
      bus.register({ type: Click, id: "toolbar", action: bus.republish, actionArgs: ["button"] });
      bus.on(Click, "button", (click) => bus.publish(new Hit(click.x)));
      bus.on(Click, "button", bus.consume);
      return bus;
    },
    async drive(bus: Bus, count: number): Promise<void> {
      for (let index = 0; index < count; index++) bus.publish(new Click(index % 1920, index % 1080), "window");
    },
  },
  async: {
    title: "An async action that publishes after an await, which is every second outside event",
    wire(): Bus {
      const bus = new Bus();
      bus.on(Click, async (click) => bus.publish(new Hit(await click.x)));
      return bus;
    },
    async drive(bus: Bus, count: number): Promise<void> {
      for (let index = 0; index < count / 2; index++) await bus.publishAsync(new Click(index % 1920, index % 1080));
    },
  },
};
