// Says what the colours and shapes of the picture mean.

import { byId, html } from './dom.js';
import { short } from './format.js';

export function showLegend(palette, levels, { measure, resource, hasBars, isPartial, hasSwitches }) {
  const swatch = (...colours) => {
    const element = html('i', { class: colours.length > 1 ? 'ramp' : '' });
    element.style.background = colours.length > 1 ? `linear-gradient(to right, ${colours.join(', ')})` : colours[0];
    return element;
  };
  const key = text => html('span', { class: 'key' }, text);
  const scale = measure === 'load'
    ? ['idle', key('1%'), swatch(...palette.ramp), '100%', swatch(...palette.over), '200% of capacity']
    : ['free', key(short(levels.lowPrice)), swatch(...palette.ramp), `${short(levels.highPrice)} a unit, log scale`];
  const shapes = [
    resource === 'bandwidth' ? '■ server’s worst link' : hasBars ? '■ server, bars for its links' : '■ server',
    hasSwitches && (isPartial && resource !== 'compute' ? '● switch’s worst link' : '● switch'),
    levels.drained.length > 0 && '✕ drained',
    isPartial && 'point at a switch for its links',
  ];
  byId('legend').replaceChildren(swatch(palette.idle), ...scale, ...shapes.filter(Boolean).map(key));
}
