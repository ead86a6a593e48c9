// Says what the colours and shapes of the picture mean.

import { byId, html } from './dom.js';
import { short } from './format.js';

export function showLegend(palette, levels, { measure, resource, hasBars, isPartial, hasSwitches }) {
  const swatch = (background, kind = '') => {
    const element = html('i', { class: kind });
    element.style.background = background;
    return element;
  };
  const isLoad = measure === 'load';
  const shapes = [
    resource === 'bandwidth' ? '■ server’s worst link' : '■ server',
    hasBars && '▏its links',
    hasSwitches && (resource === 'compute' ? '● switch' : '● switch’s worst link'),
    isPartial && 'zoom in or point for more links',
  ];
  byId('legend').replaceChildren(
    swatch(palette.idle),
    isLoad ? 'idle' : 'free',
    html('span', { class: 'key' }, isLoad ? '1%' : short(levels.lowPrice)),
    swatch(`linear-gradient(to right, ${palette.ramp.join(', ')})`, 'ramp'),
    ...(isLoad ? ['100%', swatch(palette.over), 'over capacity'] : [`${short(levels.highPrice)} a unit, log scale`]),
    ...(levels.drained.length ? [html('i', { class: 'drained' }, '✕'), 'drained'] : []),
    ...shapes.filter(Boolean).map(shape => html('span', { class: 'key' }, shape)));
}
