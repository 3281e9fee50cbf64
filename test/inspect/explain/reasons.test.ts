// Holds each reason under "Not reached" to the truth. What really happened is noted by the actions themselves, and by a spy
// on a twin bus, so the check shares nothing with the inspector.
import { ANY, Bus, Layers, Tree } from "eventfall";
import { Click, routePointer } from "eventfall/input";
import { trace } from "eventfall/inspect";
import fc from "fast-check";
import { expect, test } from "vitest";
import { fakeDevices } from "../../input/devices.js";
import { named } from "../wiring.js";

class Node {
  parent: Node | undefined;
  readonly children: Node[] = [];
  constructor(readonly name: string) {}
}
class Goblin extends Node {}
class Knight extends Node {}

const NODES = 12;
const LAYERS = ["hud", "menu", "dialog"];
const index = (count: number) => fc.integer({ min: 0, max: count - 1 });
const anId = index(NODES + LAYERS.length + 1);

const scenarios = fc.record({
  nodes: fc.array(fc.record({ type: fc.constantFrom(Node, Goblin, Knight), parent: index(NODES) }), {
    minLength: NODES,
    maxLength: NODES,
  }),
  stack: fc.array(fc.record({ id: fc.constantFrom(...LAYERS), modal: fc.constantFrom(false, false, true) }), {
    maxLength: 3,
  }),
  rules: fc.array(
    fc.record({
      at: fc.oneof({ weight: 3, arbitrary: anId }, fc.constantFrom<any>(Goblin, Knight, ANY)),
      does: fc.constantFrom("act", "act", "act", "act", "consume", "stop", "route", "route", "branch", "forget"),
      to: anId,
      passes: fc.constantFrom(true, true, false),
      capture: fc.constantFrom(false, false, false, true),
      isLate: fc.constantFrom(false, false, false, false, true),
    }),
    { minLength: 6, maxLength: 14 },
  ),
  how: fc.constantFrom("publish", "dispatch", "no bubbling", "broadcast", "broadcast", "layers", "pointer", "pointer"),
  target: fc.oneof(index(3), index(NODES)),
});
type Scenario = typeof scenarios extends fc.Arbitrary<infer T> ? T : never;

const ancestryOf = (node?: Node): Node[] => (node ? [node, ...ancestryOf(node.parent)] : []);
const nameOf = (id: any) => (typeof id === "string" ? `"${id}"` : `${id.constructor.name}(${id.name})`);
const fits = (key: any, id: any) => key === ANY || key === id || (typeof key === "function" && id instanceof key);

/** Sends one Click. With `spies`, it notes every visit. Otherwise it is traced, on a bus that has only the rules. */
function play({ nodes: shapes, stack, rules: plans, how, target: targetIndex }: Scenario, spies: boolean) {
  const bus = new Bus<any>({ onError() {}, maxDepth: 6 });
  const tree = new Tree<any>(bus, { parentOf: (node) => node.parent, childrenOf: (node) => node.children });
  const layers = new Layers(bus);
  const nodes = shapes.map(({ type }, at) => new type(`n${at}`));
  nodes.slice(1).forEach((node, at) => {
    node.parent = nodes[shapes[at + 1].parent % (at + 1)];
    node.parent.children.push(node);
  });
  for (const { id, modal } of stack) layers.push(id, { modal });
  const ids = [...nodes, ...LAYERS, "aside"];
  const target = nodes[targetIndex];
  const facts = { captured: [] as any[], visited: [] as any[], stoppedAt: [] as any[], forgotten: [] as any[] };
  const rules = plans.map((plan, at) => {
    const id = typeof plan.at === "number" ? ids[plan.at] : plan.at;
    return { ...plan, name: `rule${"abcdefghijklmn"[at]}`, id, to: ids[plan.to], hadTurn: false };
  });

  function register(rule: (typeof rules)[number]) {
    const { name, id, does, to, passes, capture } = rule;
    const acts = {
      act() {},
      consume() {
        facts.stoppedAt.push(tree.current);
        bus.consume();
      },
      stop() {
        if (!tree.current) return;
        facts.stoppedAt.push(tree.current);
        tree.stopPropagation();
      },
      forget() {
        if (!(to instanceof Node)) return;
        facts.forgotten.push(to);
        tree.forget(to);
      },
    };
    const action = { route: bus.republish, branch: bus.branch }[does] ?? named(name, acts[does]);
    const condition = () => {
      rule.hadTurn = true;
      return passes;
    };
    bus.register({ type: Click, id, action, actionArgs: [to], condition, capture });
  }

  for (const rule of rules) if (!rule.isLate) register(rule);
  if (spies) {
    bus.on(Click, ANY, () => facts.visited.push(bus.currentId), { priority: 1 });
    tree.capture(Click, ANY, () => facts.captured.push(bus.currentId), { priority: 1 });
  }
  const tracer = trace(bus, { filter: (event) => event instanceof Click });
  if (how === "publish") bus.publish(new Click(), target);
  else if (how === "broadcast") tree.broadcast(new Click(), target);
  else if (how === "layers") layers.dispatch(new Click());
  else if (how !== "pointer") tree.dispatch(new Click(), target, { bubbles: how === "dispatch" });
  else {
    const { canvas, pointer } = fakeDevices();
    using _router = routePointer(tree, canvas, { hitTest: () => target, layers });
    pointer(1).down().up();
  }
  for (const rule of rules) if (rule.isLate) register(rule);
  const [row] = tracer.rows();
  return { ...facts, rules, nodes, target, text: row ? tracer.explain(row.delivery) : "" };
}

test("every reason why an action was not reached is true, and no such action is left out", () => {
  const used = new Set<string>();
  const check = fc.property(scenarios, (scenario) => {
    const { how, stack } = scenario;
    const { text } = play(scenario, false);
    const { rules, nodes, target, captured, visited, stoppedAt, forgotten } = play(scenario, true);
    if (!text) return;
    const usesLayers = how === "layers" || how === "pointer";
    const modalAt = usesLayers ? stack.findLastIndex(({ modal }) => modal) : -1;
    const open = usesLayers ? stack.slice(Math.max(modalAt, 0)).map(({ id }) => id) : [];
    const way = ["dispatch", "no bubbling", "pointer"].includes(how) ? ancestryOf(target) : [];
    const below = how === "broadcast" ? nodes.filter((node) => ancestryOf(node).includes(target)) : [];
    const covered = modalAt < 0 ? [] : stack.map(({ id }) => id).filter((id) => !open.includes(id));
    const isForgotten = (id: any) => id instanceof Node && ancestryOf(id).some((node) => forgotten.includes(node));
    const hasLooped = text.includes("ended in a LoopError");
    const isRoute = ({ does }) => does === "route" || does === "branch";
    const cameTo = ({ id, capture }) => (capture ? captured : visited).some((each) => fits(id, each));

    for (const rule of rules.filter((each) => !isRoute(each))) {
      const why = new RegExp(`^ {4}${rule.name}\\(.*?\\) at [^:]*: (.*)\\.$`, "m").exec(
        text.split("Not reached:")[1] ?? "",
      )?.[1];
      const isGone = !rule.isLate && isForgotten(rule.id);
      expect(why !== undefined, `${rule.name} in ${text}`).toBe(!isGone && (rule.isLate || !cameTo(rule)));
      if (!why) continue;
      const among = (ids: any[]) => ids.some((id) => fits(rule.id, id));
      const routes = rules.filter((each) => isRoute(each) && fits(rule.id, each.to));
      const liveRoutes = routes.filter((each) => each.isLate || !isForgotten(each.id));
      const claims: Record<string, () => boolean> = {
        "^it was registered after": () => rule.isLate,
        "blocks it": () => among(covered) && why.includes(`"${stack[modalAt].id}"`),
        "blocks all that is below it": () =>
          how === "pointer" && (rule.capture || !among(open)) && why.includes(`"${stack[modalAt].id}"`),
        "the dispatch ended": () => among([...open, ...way]) && (stoppedAt.length > 0 || hasLooped),
        "does not bubble": () => how === "no bubbling" && among(way.slice(1)),
        "no Tree's dispatch went along there": () => rule.capture && !among(way),
        "neither the target nor above it": () => way.length > 0 && !among(way),
        "not in the stack of layers": () => how === "layers" && !among(stack.map(({ id }) => id)),
        "neither the top node": () => how === "broadcast" && !among(below),
        "stopped above it": () =>
          stoppedAt.some(
            (stop) =>
              why.endsWith(nameOf(stop)) && among(below.filter((node) => ancestryOf(node.parent).includes(stop))),
          ),
        "it was forgotten": () => among(below.filter(isForgotten)),
        "the broadcast ended in a loop": () => hasLooped && among(below),
        "no route leads there": () => liveRoutes.length === 0,
        "was not taken": () => routes.some(cameTo),
        "the route from .* was registered after": () => routes.some((route) => route.isLate && cameTo(route)),
        "never got to the route": () => liveRoutes.length > 0 && !liveRoutes.some(cameTo),
        "the event came to no": () => why.endsWith(rule.id.name),
      };
      const made = Object.keys(claims).filter((claim) => new RegExp(claim).test(why));
      expect(made, why).not.toEqual([]);
      for (const claim of made) expect(claims[claim](), `"${claim}" of ${rule.name} in ${text}`).toBe(true);
      // The event came by only for the first reason.
      expect(cameTo(rule), `${rule.name} in ${text}`).toBe(made[0] === "^it was registered after");
      for (const claim of made) used.add(claim);
    }
  });
  fc.assert(check, { seed: 35, numRuns: 1500 });
  expect(used.size, [...used].join()).toBe(17);
});

test("with the option layers, a shape that was not clicked is not said to be blocked", () => {
  const bus = new Bus();
  const [layers, tree] = [new Layers(bus), new Tree<string>(bus, { parentOf: () => undefined })];
  const { canvas, pointer } = fakeDevices();
  routePointer(tree, canvas, { hitTest: () => "circle", layers });
  layers.push("hud");
  for (const shape of ["circle", "square"]) bus.on(Click, shape, named("select"));
  const tracer = trace(bus, { filter: (event) => event instanceof Click });
  const reasons = () => {
    pointer(1).down().up();
    return tracer
      .explain(tracer.rows().at(-1)?.delivery as number)
      .split("Not reached:")[1]
      .trim()
      .split(/\n\s*/);
  };
  const notClicked = 'select at "square": it is neither the target nor above it, and no route leads there.';
  expect(reasons()).toEqual([notClicked]);
  layers.push("dialog", { modal: true });
  expect(reasons()).toEqual(
    ["circle", "square"].map((shape) => `select at "${shape}": the modal layer "dialog" blocks all that is below it.`),
  );
});
