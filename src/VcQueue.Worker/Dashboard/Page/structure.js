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

  // A server stands in the rack of its first switch. Its other switches, as in a BCube, cross the racks.
  function describe(nodes) {
    const racks = new Map();
    for (const server of nodes.filter(node => tier[node] === 0)) {
      const head = graph.linksAt[server].map(link => graph.across(link, server)).find(node => tier[node] === 1);
      if (!racks.has(head)) racks.set(head, { head, servers: [] });
      racks.get(head).servers.push(server);
    }
    return {
      racks: [...racks.values()],
      crossing: nodes.filter(node => tier[node] === 1 && !racks.has(node)),
      upper: byTier(nodes.filter(node => tier[node] > 1)),
    };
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
  const switches = graph.nodes.length - servers;
  const rest = `${switches ? `${count(switches, 'switch', 'switches')}, ` : ''}${count(graph.links.length, 'link')}`;
  if (!structure) return `${count(servers, 'server')}, ${rest}`;

  const { groups, core, top } = structure;
  const kind = groups.every(group => group.racks.length === 1) ? 'rack' : core.length ? 'pod' : 'container';
  return `${count(servers, 'server')} in ${count(groups.length, kind)}, ${top > 1 ? `${top} tiers, ` : ''}${rest}`;
}
