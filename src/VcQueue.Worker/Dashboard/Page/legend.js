// Says what the colours and shapes of the picture mean.

import { byId, html } from './dom.js';
import { short } from './format.js';
import { FULL } from './palette.js';

export function showLegend(palette, levels, { measure, resource, hasBars, isPartial, scene }) {
  const swatch = (...colours) => {
    const element = html('i', { class: colours.length > 1 ? 'ramp' : '' });
    element.style.background = colours.length > 1 ? `linear-gradient(to right, ${colours.join(', ')})` : colours[0];
    return element;
  };
  const key = text => html('span', { class: 'key' }, text);
  const isOverloaded = [levels.load, ...levels.resources.values()].some(column => column.some(level => level > FULL));
  const scale = measure === 'load'
    ? ['idle', key('1%'), swatch(...palette.ramp), '100%', ...(isOverloaded ? [swatch(...palette.over), '200%'] : [])]
    : ['free', key(short(levels.lowPrice)), swatch(...palette.ramp), `${short(levels.highPrice)} a unit, log scale`];
  const server = { all: measure === 'load' && levels.resources.size > 0 && 'fullest resource', bandwidth: 'server’s worst link' };
  const [node, link] = scene.graph.isPooled ? ['pool', 'bundle'] : ['switch', 'link'];
  const shapes = [
    `■ ${server[resource] || 'server'}${hasBars ? `, bars for its ${link}s` : ''}`,
    scene.switches.length > 0 && `● ${node}${isPartial && resource in server ? '’s worst link' : ''}`,
    levels.drained.length > 0 && '✕ out of use',
    levels.closed.length > 0 && '╱ no bandwidth',
    levels.degraded.length > 0 && '◯ partly out',
    isPartial && 'point at a switch for its links',
  ];
  byId('legend').replaceChildren(swatch(palette.idle), ...scale, ...shapes.filter(Boolean).map(key));
}
