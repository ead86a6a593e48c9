// Where everything of a graph is drawn, in units of one server's width.

import { freeLayout } from './free-layout.js';
import { describeStructure, findStructure } from './structure.js';
import { tieredLayout } from './tiered-layout.js';

export class Scene {
  #bends = new Map();
  #headsOf;

  /** @param aspect The width of the room over its height. */
  constructor(graph, aspect) {
    const structure = findStructure(graph);
    Object.assign(this, structure ? tieredLayout(graph, structure, aspect) : freeLayout(graph, aspect));
    this.graph = graph;
    this.description = describeStructure(graph, structure);
    this.servers = graph.nodes.filter(node => graph.isServer[node]);
    this.switches = graph.nodes.filter(node => !graph.isServer[node]);
    this.#headsOf = new Map(this.racks?.flatMap(({ heads, servers }) => servers.map(server => [server, heads])));
    this.lines = graph.links.filter(link => this.isLine(link));

    // Parallel links fan out, and a link within a tier arcs over the nodes between its ends.
    const seen = new Map();
    for (const link of this.lines) {
      const [source, target] = [graph.source(link), graph.target(link)];
      const pair = Math.min(source, target) * graph.nodes.length + Math.max(source, target);
      const earlier = seen.get(pair) ?? 0;
      seen.set(pair, earlier + 1);
      const fan = 0.7 * Math.ceil(earlier / 2) * (earlier % 2 ? 1 : -1) * Math.sign(target - source);
      const arc = structure && this.y[source] === this.y[target] ? this.#arcBetween(source, target) : 0;
      if (fan + arc) this.#bends.set(link, fan + arc);
    }
  }

  /** In a rack, a line from each server would cross its neighbours. Such links are bars at the server's edge. */
  isLine(link) { return !this.inRacks || this.graph.isServer[this.graph.source(link)] === this.graph.isServer[this.graph.target(link)]; }

  /** A racked server's links: those to its rack's switches, and the others. */
  linksOf(server) {
    const isOwn = link => this.#headsOf.get(server).includes(this.graph.across(link, server));
    return [this.graph.linksAt[server].filter(isOwn), this.graph.linksAt[server].filter(link => !isOwn(link))];
  }

  /** A link as a quadratic curve: start, control point and end. */
  curveOf(link) {
    const [source, target] = [this.graph.source(link), this.graph.target(link)];
    const [x0, y0, x1, y1] = [this.x[source], this.y[source], this.x[target], this.y[target]];
    const bend = (this.#bends.get(link) ?? 0) / (Math.hypot(x1 - x0, y1 - y0) || 1);
    return [x0, y0, (x0 + x1) / 2 - bend * (y1 - y0), (y0 + y1) / 2 + bend * (x1 - x0), x1, y1];
  }

  /** The node within reach of a point, or else the nearest of some links; undefined if there is neither. */
  elementAt(x, y, reach, links) {
    const nearest = (elements, within, distanceTo) => {
      let found;
      for (const element of elements) {
        const distance = distanceTo(element);
        if (distance < within) [found, within] = [element, distance];
      }
      return found;
    };
    return nearest(this.graph.nodes, Math.max(0.5, reach), node => Math.max(Math.abs(this.x[node] - x), Math.abs(this.y[node] - y)))
      ?? nearest(links, reach, link => distanceToCurve(x, y, this.curveOf(link), this.#bends.has(link) ? 8 : 1));
  }

  #arcBetween(source, target) {
    const towardsCore = this.y[source] < this.coreAt ? 1 : -1;
    const across = this.x[target] - this.x[source];
    return towardsCore * Math.sign(across) * (1 + 1.8 * this.band * Math.sqrt(Math.abs(across) / this.width));
  }
}

function distanceToCurve(x, y, [x0, y0, controlX, controlY, x1, y1], pieces) {
  const along = (from, control, to, t) => (1 - t) ** 2 * from + 2 * t * (1 - t) * control + t ** 2 * to;
  let [least, fromX, fromY] = [Infinity, x0, y0];
  for (let piece = 1; piece <= pieces; piece++) {
    const [dx, dy] = [along(x0, controlX, x1, piece / pieces) - fromX, along(y0, controlY, y1, piece / pieces) - fromY];
    const share = Math.min(Math.max(((x - fromX) * dx + (y - fromY) * dy) / (dx * dx + dy * dy || 1), 0), 1);
    least = Math.min(least, Math.hypot(fromX + share * dx - x, fromY + share * dy - y));
    [fromX, fromY] = [fromX + dx, fromY + dy];
  }
  return least;
}
