// A tile for each resource and figure: its value now, over a chart of its history.

import { byId, html, svg } from './dom.js';
import { clock, count, duration, number, percent, short } from './format.js';

const AXIS = 36;
const [TOP, BOTTOM] = [8, 46];

// A young worker's history fills the chart, which widens in these steps of seconds.
const WINDOWS = [30, 60, 120, 300, 600, 1800, 3600, 10_800, 21_600, 43_200, 86_400];

/** The tiles that mean something for this substrate and algorithm. A key names the column of the history. */
function seriesOf({ summary, resources, overbooks }) {
  const use = (key, title, { load, capacity }) => capacity > 0 && {
    key, title, value: load / capacity, format: percent, floor: 0, least: 1, note: `${short(load)} of ${short(capacity)} in use`,
  };
  const hasLeft = summary.released + summary.expired + summary.evicted > 0;
  const overloaded = summary.nodes.overloaded + summary.links.overloaded;
  return [
    use('compute', 'Compute', summary.nodes),
    ...resources.map(resource => use(`resource:${resource.name}`, resource.name, resource)),
    use('bandwidth', 'Bandwidth', summary.links),
    { key: 'acceptanceRatio', title: 'Accepted', format: percent, floor: 0, least: 1, note: 'of the last 100 requests' },
    summary.profit > 0 && {
      key: 'profit', title: 'Profit', format: short, floor: 0, note: `from ${count(summary.accepted, 'accepted request')}`,
    },
    (overbooks || summary.violation > 1) && {
      key: 'violation',
      title: 'Violation',
      format: value => `${short(value)}×`,
      floor: 1,
      note: `worst load; ${number(overloaded)} over capacity`,
      help: `The most that any node or link holds, over its capacity. The algorithm itself stays within ${short(summary.violationBound)}×.`,
    },
    overbooks && {
      key: 'primalCost',
      title: 'Primal cost',
      format: short,
      note: hasLeft ? 'no bound once clusters leave' : 'no plan could earn more',
      help: 'All capacity at its present prices, plus what tenants paid above them. Until a cluster leaves, it bounds the best profit.',
    },
  ].filter(Boolean).map(series => ({ value: summary[series.key], ...series }));
}

export function createCharts() {
  let charts = new Map();
  return (frame, history) => {
    const all = seriesOf(frame);
    if (all.length !== charts.size || all.some(({ key }) => !charts.has(key))) {
      byId('charts').replaceChildren();
      charts = new Map(all.map(series => [series.key, new Chart(series)]));
    }
    all.forEach(series => charts.get(series.key).show(series, history));
  };
}

class Chart {
  #series;
  #history;
  #pointerX;
  #figure = html('strong', {}, '–');
  #note = html('p', { class: 'note muted' });
  #plot;

  constructor(series) {
    this.#plot = svg('svg', { role: 'img', 'aria-label': `${series.title} over time` });
    const bar = html('div', { class: 'bar' }, html('h2', {}, series.title), this.#figure);
    byId('charts').append(html('div', { id: series.key, class: 'card chart' }, bar, this.#note, this.#plot));
    this.#plot.addEventListener('pointermove', event => this.#point(event.clientX - this.#plot.getBoundingClientRect().left));
    this.#plot.addEventListener('pointerleave', () => this.#point(undefined));
  }

  show(series, history) {
    [this.#series, this.#history] = [series, history];
    this.#plot.parentElement.title = series.help ?? '';
    this.#draw();
  }

  #point(x) {
    this.#pointerX = x;
    if (this.#history) this.#draw();
  }

  #draw() {
    const { key, value, format, note, floor, least = 0 } = this.#series;
    const { now, step, time, columns } = this.#history;
    const [times, values] = [[...time, now], [...(columns[key] ?? time.map(() => 0)), value]];
    const span = WINDOWS.find(seconds => 1.02 * seconds >= now - times[0]) ?? WINDOWS.at(-1);
    const [low, high] = roundRange(floor ?? Math.min(...values), Math.max(least, ...values));
    const width = this.#plot.clientWidth;
    const xOf = at => Math.max(AXIS, width - ((now - at) / span) * (width - AXIS));
    const yOf = level => BOTTOM - ((level - low) / (high - low)) * (BOTTOM - TOP);

    // The line breaks where the worker had no figures.
    const runs = [];
    times.forEach((at, index) => {
      if (index === 0 || at - times[index - 1] > 2 * step + 5) runs.push([]);
      runs.at(-1).push([xOf(at).toFixed(1), yOf(values[index]).toFixed(1)]);
    });

    const distance = index => Math.abs(xOf(times[index]) - this.#pointerX);
    const pointed = this.#pointerX && times.reduce((best, _, index) => (distance(index) < distance(best) ? index : best), 0);
    const isPointed = pointed !== undefined;
    this.#figure.textContent = format(values.at(pointed ?? -1));
    this.#note.textContent = isPointed ? `at ${clock(times[pointed])}` : note;
    this.#plot.replaceChildren(
      ...[low, high].flatMap(end => [
        svg('path', { class: 'grid', d: `M${AXIS},${yOf(end)}H${width}` }),
        svg('text', { x: AXIS - 6, y: yOf(end) + 3, 'text-anchor': 'end' }, format(end)),
      ]),
      svg('text', { x: AXIS, y: BOTTOM + 13 }, `${duration(span)} ago`),
      svg('text', { x: width, y: BOTTOM + 13, 'text-anchor': 'end' }, 'now'),
      svg('path', { class: 'area', d: runs.map(run => `M${run[0][0]},${BOTTOM}L${run.join(' ')}V${BOTTOM}Z`).join('') }),
      svg('path', { class: 'curve', d: runs.map(run => `M${run[0]}L${run.join(' ')}`).join('') }),
      svg('path', { class: 'cursor', d: isPointed ? `M${xOf(times[pointed])},${TOP}V${BOTTOM}` : '' }));
  }
}

// Round ends that three digits can tell apart, around the values.
function roundRange(least, most) {
  if (least === most) most += Math.max(1, most / 10);
  const unit = 10 ** Math.floor(Math.log10(Math.max(most - least, most / 50))) / 2;
  return [Math.floor(least / unit) * unit, Math.ceil(most / unit) * unit];
}
