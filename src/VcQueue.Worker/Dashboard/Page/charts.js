// Profit, primal cost, violation and acceptance: the figure now, over a chart of its history.

import { byId, html, svg } from './dom.js';
import { clock, duration, number, percent, short } from './format.js';

const AXIS = 42;
const [TOP, BOTTOM] = [8, 62];

// A young worker's history fills the chart, which widens in these steps of seconds.
const WINDOWS = [30, 60, 120, 300, 600, 1800, 3600, 10_800, 21_600, 43_200, 86_400];

const SERIES = [
  { key: 'profit', title: 'Profit', format: short, note: now => `${number(now.accepted)} accepted` },
  {
    key: 'primalCost',
    title: 'Primal cost',
    format: short,
    note: now => (now.profit ? `${short(now.primalCost / now.profit)} × profit` : ''),
  },
  {
    key: 'violation',
    title: 'Violation',
    format: value => `${number(value)}×`,
    floor: 1,
    note: now => `${number(now.nodes.overloaded + now.links.overloaded)} overloaded; bound ${number(now.violationBound)}×`,
  },
  { key: 'acceptanceRatio', title: 'Acceptance', format: percent, floor: 0, ceiling: 1, note: () => 'of the last 100' },
];

export function createCharts() {
  const charts = SERIES.map(series => new Chart(series));
  return (summary, history) => charts.forEach(chart => chart.show(summary, history));
}

class Chart {
  #series;
  #summary;
  #history;
  #pointerX;
  #figure = html('strong', {}, '–');
  #note = html('span', { class: 'note muted' });
  #plot;

  constructor(series) {
    this.#series = series;
    this.#plot = svg('svg', { role: 'img', 'aria-label': `${series.title} over time` });
    const bar = html('div', { class: 'bar' }, html('h2', {}, series.title), this.#figure, this.#note);
    byId('charts').append(html('div', { id: series.key, class: 'card chart' }, bar, this.#plot));
    this.#plot.addEventListener('pointermove', event => this.#point(event.clientX - this.#plot.getBoundingClientRect().left));
    this.#plot.addEventListener('pointerleave', () => this.#point(undefined));
  }

  show(summary, history) {
    [this.#summary, this.#history] = [summary, history];
    this.#draw();
  }

  #point(x) {
    this.#pointerX = x;
    if (this.#history) this.#draw();
  }

  #draw() {
    const { key, format, note, floor, ceiling } = this.#series;
    const { now, step, time } = this.#history;
    const [times, values] = [[...time, now], [...this.#history[key], this.#summary[key]]];
    const span = WINDOWS.find(seconds => 1.02 * seconds >= now - times[0]) ?? WINDOWS.at(-1);
    const [low, high] = roundRange(floor ?? Math.min(...values), ceiling ?? Math.max(...values));
    const width = this.#plot.clientWidth;
    const xOf = at => Math.max(AXIS, width - ((now - at) / span) * (width - AXIS));
    const yOf = value => BOTTOM - ((value - low) / (high - low)) * (BOTTOM - TOP);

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
    this.#note.textContent = isPointed ? `at ${clock(times[pointed])}` : note(this.#summary);
    this.#plot.replaceChildren(
      ...[low, high].flatMap(value => [
        svg('path', { class: 'grid', d: `M${AXIS},${yOf(value)}H${width}` }),
        svg('text', { x: AXIS - 6, y: yOf(value) + 3, 'text-anchor': 'end' }, format(value)),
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
