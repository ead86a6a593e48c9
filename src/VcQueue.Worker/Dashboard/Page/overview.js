// What an operator asks first: what is out of use, what is being rejected and why, and how much each tenant holds.

import { button, byId, html, name, update } from './dom.js';
import { messageOf, REASONS } from './events.js';
import { count, number, short } from './format.js';

const NEARLY_FULL = 0.9;
const MOST_METERS = 2;

export function showOverview({ summary, outages, outageCount, tenants, tenantCount }, list, detail) {
  const row = (left, right, action) => button([left, right], action, { class: 'row' });
  const listed = (rows, all, none) =>
    [rows, html('p', { class: 'muted' }, all === 0 ? none : all > rows.length && `and ${number(all - rows.length)} more`)];

  const outageRows = outages.map(({ id, isNode, state }) =>
    row(name(id), html('span', { class: state === 'failed' ? 'bad' : 'warn' }, state), () => detail.showHardware(id, isNode)));
  update(byId('outages'), listed(outageRows, outageCount, 'Nothing is drained or failed.'));
  byId('outage-count').textContent = outageCount ? number(outageCount) : '';

  const latest = list.latest(event => event.reason in REASONS);
  update(byId('rejections'), [
    Object.entries(REASONS).map(([reason, { counter, meaning, remedy }]) =>
      row(html('span', {}, meaning), html('span', { class: summary[counter] ? '' : 'muted' }, number(summary[counter] ?? 0)), () => {
        const example = list.latest(event => event.reason === reason);
        return example ? detail.showEvent(example) : detail.say(`None of the latest events is “${reason}”. ${remedy}`, 'muted');
      })),
    latest && html('p', { class: 'muted' }, 'Last, ', name(latest.requestId), `: ${messageOf(latest)}`),
  ]);

  const tenantRows = tenants.map(({ tenant, used, limits }) => html(
    'div',
    { class: 'tenant' },
    row(name(tenant), html('span', { class: 'muted' }, count(used.vms ?? 0, 'VM')), () => detail.showTenant(tenant)),
    quotasOf(used, limits).slice(0, MOST_METERS).map(meter)));
  update(byId('tenants'), listed(tenantRows, tenantCount, 'No cluster or quota names a tenant.'));
}

// The nearest to its limit first.
const quotasOf = (used, limits) => Object.entries(limits)
  .map(([resource, limit]) => ({ resource, limit, load: Object.hasOwn(used, resource) ? used[resource] : 0 }))
  .map(quota => ({ ...quota, share: quota.limit ? quota.load / quota.limit : 1 + quota.load }))
  .sort((a, b) => b.share - a.share);

function meter({ resource, limit, load, share }) {
  const level = html('i', { class: share > 1 ? 'bad' : share >= NEARLY_FULL ? 'warn' : 'accent' });
  level.style.width = `${Math.round(100 * Math.min(share, 1))}%`;
  return [
    html('div', { class: 'row muted' }, name(resource), html('span', {}, `${short(load)} of ${short(limit)}`)),
    html('span', { class: 'meter' }, level),
  ];
}
