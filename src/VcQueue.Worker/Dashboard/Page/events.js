// How an event is named and summed up, in the list and in the detail alike.

import { count, number } from './format.js';

const TONES = {
  accepted: 'good',
  'priced-out': 'warn',
  'no-capacity': 'bad',
  unembeddable: 'bad',
  moved: 'warn',
  evicted: 'bad',
  refused: 'bad',
};

/** The outcome in one word: the reason of a rejection, the kind of a change, or else the type. */
export function outcomeOf(event) {
  if (event.type === 'rejected' || event.type === 'quoted') return event.reason ?? event.result;
  return event.cause === 'expired' ? 'expired' : event.change ?? event.type;
}

export const toneOf = event => TONES[outcomeOf(event)] ?? 'muted';

export const subjectOf = event => event.requestId ?? event.node ?? event.link ?? event.commandId ?? '';

/** How many VMs each node holds. An embedding lists a node once for each path. */
export const vmsByNode = ({ placements }) =>
  placements.reduce((sums, { node, vms }) => sums.set(node, (sums.get(node) ?? 0) + vms), new Map());

export const demandOf = ({ vms, compute, bandwidth, benefit, durationSeconds }) =>
  `${count(vms, 'VM')} of ${number(compute)} compute and ${number(bandwidth)} bandwidth, benefit ${number(benefit)}`
  + (durationSeconds ? `, for ${number(durationSeconds)} s` : '');
