// The header, and the notice that says when the page cannot be taken at face value.

import { byId, html } from './dom.js';
import { clock, number } from './format.js';

let answeredAt;

export function showStatus({ substrate, algorithm, routing, role, problem, hasBroker, sequence, summary }) {
  answeredAt = Date.now() / 1000;
  document.title = `${substrate} · VcQueue`;
  const facts = {
    Substrate: substrate,
    Algorithm: algorithm,
    Routing: routing,
    Clusters: number(summary.activeClusters),
    Events: number(sequence),
  };
  byId('facts').replaceChildren(
    ...Object.entries(facts).map(([term, value]) => html('div', {}, html('dt', {}, term), html('dd', {}, value))));

  const commands = hasBroker ? 'passes commands on to the active one' : 'takes no commands: send them to the active one';
  const standby = role === 'standby' && `This worker is a standby. It follows the journal, and ${commands}.`;
  const notice = [standby, problem && `The worker is not ready. ${problem}`].filter(Boolean).join(' ');
  show(role, notice ? 'warn' : 'good', notice, false);
}

export function showFailure(error) {
  const state = { 401: 'no token', 403: 'not allowed', 503: 'not ready' }[error.status] ?? 'unreachable';
  show(state, 'bad', `${error.message} ${answeredAt ? `What is shown is from ${clock(answeredAt)}.` : ''}`, true);
}

function show(state, tone, notice, isStale) {
  Object.assign(byId('role'), { textContent: state, className: `badge ${tone}` });
  Object.assign(byId('notice'), { className: `notice ${tone}`, hidden: !notice });

  // A screen reader speaks each time the text is set.
  if (byId('notice').textContent !== notice) byId('notice').textContent = notice;
  document.body.classList.toggle('stale', isStale);
}
