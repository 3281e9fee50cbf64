import type { GraphLink, Station, StationStep } from "./stations.js";

/** One move of an event: by `step`, from one station to the next. */
export interface Move {
  readonly from: Station;
  readonly step: StationStep;
  readonly link: GraphLink;
  readonly to: Station;
}

export interface Loops {
  /** Every link that is part of some loop. */
  readonly links: Set<GraphLink>;
  /** One cycle for each group of stations that can all reach each other: the shortest through the group's first station. */
  readonly cycles: Move[][];
}

/** The moves that can be part of a loop. A hop never runs a capture-phase action, and a walk always ends. */
function movesFrom(from: Station): Move[] {
  return from.steps.flatMap((step) =>
    step.links.flatMap((link) =>
      link.to && !link.along && !step.stored.capture ? { from, step, link, to: link.to } : [],
    ),
  );
}

export function findLoops(stations: readonly Station[]): Loops {
  const leading = stations.filter(({ steps }) => steps.some((step) => step.links.length));
  const moves = new Map(leading.map((station) => [station, movesFrom(station)]));
  const leaders = components(moves);
  const links = new Set<GraphLink>();
  for (const [station, all] of moves) {
    const inside = all.filter(({ to }) => leaders.get(to) === leaders.get(station));
    moves.set(station, inside);
    for (const { link } of inside) links.add(link);
  }
  const starts = leading.filter((station) => leaders.get(station) === station && moves.get(station)?.length);
  return { links, cycles: starts.map((start) => shortestCycle(start, moves)) };
}

/**
 * Finds the strongly connected components, by Tarjan's algorithm, and maps each station to its component's first station.
 * It does not recurse, since a chain of routes can be very long.
 */
function components(moves: Map<Station, Move[]>): Map<Station, Station> {
  const leaders = new Map<Station, Station>();
  const order = new Map<Station, number>();
  const open: Station[] = [];
  const stack: { station: Station; next: number; low: number }[] = [];
  const enter = (station: Station): void => {
    stack.push({ station, next: 0, low: order.size });
    order.set(station, order.size);
    open.push(station);
  };
  for (const start of moves.keys()) {
    if (!order.has(start)) enter(start);
    for (let top = stack.at(-1); top; top = stack.at(-1)) {
      const to = moves.get(top.station)?.[top.next++]?.to;
      if (to && !moves.has(to)) continue;
      if (to && !order.has(to)) enter(to);
      else if (to) top.low = leaders.has(to) ? top.low : Math.min(top.low, order.get(to) as number);
      else {
        stack.pop();
        const below = stack.at(-1);
        if (below) below.low = Math.min(below.low, top.low);
        if (top.low !== order.get(top.station)) continue;
        for (const member of open.splice(open.lastIndexOf(top.station))) leaders.set(member, top.station);
      }
    }
  }
  return leaders;
}

function shortestCycle(start: Station, moves: Map<Station, Move[]>): Move[] {
  const reachedBy = new Map<Station, Move>();
  const queue = [start];
  for (const station of queue) {
    for (const move of moves.get(station) ?? []) {
      if (reachedBy.has(move.to)) continue;
      reachedBy.set(move.to, move);
      queue.push(move.to);
    }
    if (reachedBy.has(start)) break;
  }
  const cycle = [reachedBy.get(start) as Move];
  for (let last = cycle[0] as Move; last.from !== start; cycle.push(last)) last = reachedBy.get(last.from) as Move;
  return cycle.reverse();
}
