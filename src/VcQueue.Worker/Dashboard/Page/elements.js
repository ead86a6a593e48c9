// One node or link in words, with its exact numbers, which the picture does not have.

import { getElements } from './api.js';
import { chips, html, name } from './dom.js';
import { count, number, percent, short } from './format.js';

const MOST_LINKS = 3;

export function kindOf(graph, element) {
  if (graph.sizeOf(element) > 1) return graph.isNode(element) ? 'pool' : 'bundle';
  return !graph.isNode(element) ? 'link' : graph.isServer[element] ? 'server' : 'switch';
}

/** Paragraphs about an element: its load, what it is made of and, for a node, its busiest links. */
export async function describeElement(graph, element, loads) {
  const links = graph.isNode(element) ? graph.linksAt[element].toSorted((a, b) => loads[b] - loads[a]) : [];
  const [own, ...others] = await getElements([element, ...links.slice(0, MOST_LINKS)]);
  const ends = () => [name(graph.ids[graph.source(element)]), ' – ', name(graph.ids[graph.target(element)])];
  const relay = () => [count(links.length, graph.isPooled ? 'bundle' : 'link'), own.state && `, ${own.state}`];
  const summary = !graph.isNode(element) ? [ends(), ': bandwidth ', use(own)] : graph.isServer[element] ? ['Compute ', use(own)] : relay();

  // A bundle's id says where it leads already.
  const linkTo = (state, index) => [
    index === 0 && links.length > MOST_LINKS && 'Busiest: ',
    name(state.id),
    graph.sizeOf(links[index]) === 1 && [' to ', name(graph.ids[graph.across(links[index], element)])],
    ': ',
    use(state),
  ];
  return [
    html('p', {}, summary, own.resources.map(resource => ['; ', name(resource.name), ' ', amount(resource)])),
    own.closed && html('p', { class: 'warn' }, `It is closed to clusters with bandwidth: it ${own.closed}.`),
    ...own.resources.filter(resource => resource.deviceLoads.length).map(devicesOf),
    own.members.length > 0 && membersOf(own, graph.sizeOf(element), graph.isNode(element)),
    ...others.map((state, index) => html('p', { class: 'muted' }, linkTo(state, index))),
    own.labels.length > 0 && html('p', { class: 'muted' }, 'Labels: ', name(own.labels.join(', '))),
  ].filter(Boolean);
}

const devicesOf = ({ name: resource, capacity, deviceLoads: devices }) => chips(
  [name(resource), ' devices'],
  devices.map((load, device) =>
    html('span', { class: load ? '' : 'good' }, `${device}: ${load ? percent((load * devices.length) / capacity) : 'idle'}`)));

// Uneven cables guarantee less than their sum, and an operator will want to see by how much.
function membersOf({ members, capacity, working }, all, isPool) {
  const title = isPool ? count(all, 'switch', 'switches')
    : `${count(all, 'cable')}${working > capacity ? `; those at work add up to ${number(working)}` : ''}`;
  return chips(title, members.map(({ id, state }) => html('span', { class: state ? 'bad' : '' }, name(id), state && ` ${state}`)), all);
}

function amount({ load, capacity }) {
  const share = capacity ? ` (${percent(load / capacity)})` : '';
  return html('span', { class: load > capacity ? 'bad' : '' }, `${number(load)} of ${number(capacity)}${share}`);
}

const use = element =>
  [amount(element), element.price > 0 && `, unit price ${short(element.price)}`, element.state && `, ${element.state}`];
