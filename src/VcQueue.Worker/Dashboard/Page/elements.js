// One node or link in words, with its exact numbers, which the picture does not have.

import { getElements } from './api.js';
import { html, name } from './dom.js';
import { count, number, percent } from './format.js';

const MOST_LINKS = 3;

export const kindOf = (graph, element) => (!graph.isNode(element) ? 'link' : graph.isServer[element] ? 'server' : 'switch');

/** Paragraphs about an element and, for a node, its busiest links. */
export async function describeElement(graph, element, loads) {
  const links = graph.isNode(element) ? graph.linksAt[element].toSorted((a, b) => loads[b] - loads[a]) : [];
  const [own, ...others] = await getElements([element, ...links.slice(0, MOST_LINKS)]);
  const endsOf = link => [name(graph.ids[graph.source(link)]), ' – ', name(graph.ids[graph.target(link)])];
  const summary = {
    server: () => ['Compute ', ...use(own)],
    switch: () => [count(links.length, 'link'), own.drained && ', drained', links.length > MOST_LINKS && '; the busiest:'],
    link: () => [...endsOf(element), ': bandwidth ', ...use(own)],
  }[kindOf(graph, element)]();
  return [
    html('p', {}, summary),
    ...others.map((state, index) =>
      html('p', { class: 'muted' }, name(state.id), ' to ', name(graph.ids[graph.across(links[index], element)]), ': ', use(state))),
  ];
}

function use({ load, capacity, price, drained }) {
  const share = capacity ? ` (${percent(load / capacity)})` : '';
  return [
    html('span', { class: load > capacity ? 'bad' : '' }, `${number(load)} of ${number(capacity)}${share}`),
    `, ${number(price)} a unit`,
    drained && ', drained',
  ];
}
