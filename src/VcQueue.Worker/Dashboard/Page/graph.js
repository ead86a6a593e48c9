// The substrate's wiring, or under ecmp its tree of pools and bundles. Elements are numbered as in the worker:
// the nodes first, then the links.

export class Graph {
  #numbers;

  /** @param members Under ecmp, by element: the ids of the hardware in a pool or bundle that has several. */
  constructor({ ids, isServer, sources, targets, members }) {
    Object.assign(this, { ids, isServer, sources, targets, members, isPooled: Boolean(members) });
    this.nodes = Array.from(isServer.keys());
    this.links = sources.map((_, index) => isServer.length + index);
    this.linksAt = this.nodes.map(() => []);
    for (const link of this.links) {
      this.linksAt[this.target(link)].push(link);
      this.linksAt[this.source(link)].push(link);
    }
  }

  isNode(element) { return element < this.nodes.length; }

  /** How many switches or cables an element stands for. */
  sizeOf(element) { return this.members?.[element]?.length ?? 1; }

  source(link) { return this.sources[link - this.nodes.length]; }

  target(link) { return this.targets[link - this.nodes.length]; }

  /** The end of a link that is not the given node. */
  across(link, node) { return this.source(link) + this.target(link) - node; }

  findNode(id) { return this.#find(id, 0); }

  findLink(id) { return this.#find(id, 1); }

  /**
   * Breadth-first search from some nodes, over the links that `passes(from, to)`. It fills in `hops`, where -1 marks
   * a node that no search has reached, and returns the nodes it reached, nearest first.
   */
  search(starts, hops, passes = () => true) {
    const reached = [...starts];
    reached.forEach(node => { hops[node] = 0; });
    for (const node of reached) {
      for (const link of this.linksAt[node]) {
        const next = this.across(link, node);
        if (hops[next] < 0 && passes(node, next)) {
          hops[next] = hops[node] + 1;
          reached.push(next);
        }
      }
    }
    return reached;
  }

  unreached() { return new Int32Array(this.nodes.length).fill(-1); }

  /** The connected parts that hold the given nodes, each in the order of the topology. */
  parts(nodes, passes) {
    const hops = this.unreached();
    return nodes.flatMap(node => (hops[node] < 0 ? [this.search([node], hops, passes).sort((a, b) => a - b)] : []));
  }

  // A node and a link may share an id. Hardware is found in its pool or bundle.
  #find(id, kind) {
    const entriesOf = element => [this.ids[element], ...(this.members?.[element] ?? [])].map(own => [own, element]);
    this.#numbers ??= [this.nodes, this.links].map(elements => new Map(elements.flatMap(entriesOf)));
    return this.#numbers[kind].get(id);
  }
}
