// Finds tiers, racks, pods and containers from the wiring alone.
//
// A node's tier is its distance from the nearest server. The groups are what falls apart once the links within a tier
// are cut and the top tiers are lifted off: the pods of a fat-tree, the leaves under spines, the containers of an MDCube.

import { count } from './format.js';

const MOST_TIERS = 6;

/** The structure, or null for a graph that has none to draw by. */
export function findStructure(graph) {
  const servers = graph.nodes.filter(node => graph.isServer[node]);
  const tier = graph.unreached();
  const top = tier[graph.search(servers, tier).at(-1)] ?? 0;
  const direct = graph.links.filter(link => graph.isServer[graph.source(link)] && graph.isServer[graph.target(link)]);
  if (top === 0 || top > MOST_TIERS || direct.length > servers.length / 10) return null;

  let height = top;
  let groups = groupsUpTo(height);
  while (height > 1 && (height === top || groups.length === 1)) groups = groupsUpTo(--height);

  const grouped = new Set(groups.flat());
  const core = byTier(graph.nodes.filter(node => !grouped.has(node)));
  return { tier, top, core, groups: groups.map(describe) };

  function groupsUpTo(highest) {
    const parts = graph.parts(servers, (from, to) => tier[to] <= highest && tier[to] !== tier[from]);

    // Servers with no switch yet share a group.
    const loose = parts.filter(part => part.length === 1).flat();
    return [...parts.filter(part => part.length > 1), ...(loose.length ? [loose] : [])];
  }

  // A server stands in the rack of its first switch, with the switches that serve the same servers. Others, as in a BCube, cross racks.
  function describe(nodes) {
    const leaderOf = new Map(nodes.filter(node => tier[node] === 1).map(leaf => [leaf, findLeader(leaf)]));
    const racks = new Map();
    for (const server of nodes.filter(node => tier[node] === 0)) {
      const leader = leaderOf.get(neighbours(server, 1)[0]);
      if (!racks.has(leader)) racks.set(leader, { heads: [], servers: [] });
      racks.get(leader).servers.push(server);
    }

    const crossing = [];
    leaderOf.forEach((leader, leaf) => (racks.get(leader)?.heads ?? crossing).push(leaf));
    return { racks: [...racks.values()], crossing, upper: byTier(nodes.filter(node => tier[node] > 1)) };
  }

  // The first switch that shares most of a leaf's servers, which may be the leaf itself.
  function findLeader(leaf) {
    const own = neighbours(leaf, 0);
    const shared = new Map();
    own.forEach(server => neighbours(server, 1).forEach(other => shared.set(other, (shared.get(other) ?? 0) + 1)));
    return Math.min(...[...shared.keys()].filter(other => 2 * shared.get(other) > own.length));
  }

  function neighbours(node, ofTier) {
    return [...new Set(graph.linksAt[node].map(link => graph.across(link, node)))].filter(other => tier[other] === ofTier);
  }

  // The highest tier first. A switch that leads to no server counts as the highest.
  function byTier(nodes) {
    const tiers = Array.from({ length: MOST_TIERS + 1 }, () => []);
    nodes.forEach(node => tiers[tier[node] < 0 ? 0 : MOST_TIERS - tier[node]].push(node));
    return tiers.filter(members => members.length);
  }
}

export function describeStructure(graph, structure) {
  const servers = graph.isServer.reduce((sum, is) => sum + is, 0);
  const switches = graph.nodes.reduce((sum, node) => sum + graph.sizeOf(node), -servers);
  const pools = graph.isPooled ? ` in ${count(graph.nodes.length - servers, 'pool')}` : '';
  const rest = (switches ? `${count(switches, 'switch', 'switches')}${pools}, ` : '')
    + count(graph.links.length, graph.isPooled ? 'bundle' : 'link');
  if (!structure) return `${count(servers, 'server')}, ${rest}`;

  const { groups, core, top } = structure;
  const kind = groups.every(group => group.racks.length === 1) ? 'rack' : core.length ? 'pod' : 'container';
  return `${count(servers, 'server')} in ${count(groups.length, kind)}, ${top > 1 ? `${top} tiers, ` : ''}${rest}`;
}
