// The map of the substrate: it keeps the scene, the levels and the highlight, and repaints what has changed.

import { Camera } from './camera.js';
import { byId, choice, html, name, update } from './dom.js';
import { describeElement, kindOf } from './elements.js';
import { byNode } from './events.js';
import { paintMark, paintPointed } from './highlight.js';
import { showLegend } from './legend.js';
import { readPalette } from './palette.js';
import { Pen } from './pen.js';
import { paintSubstrate } from './picture.js';
import { Scene } from './scene.js';

const READABLE_SCALE = 14;
const TOO_SMALL_SCALE = 7;
const REACH_PIXELS = 4;
const TOOLTIP_DELAY = 80;

export class SubstrateMap {
  graph;
  levels;
  #scene;
  #aspect;
  #palette = readPalette();
  #camera;
  #measure = choice('measure', () => this.#repaint(true));
  #lines = [];
  #mark;
  #pointed;
  #tooltipTimer;
  #pending;

  /** @param picked Called with the element that was clicked, or with undefined for a click beside them all. */
  constructor(picked) {
    const element = byId('map');
    this.#camera = new Camera(element, {
      moved: () => { this.#point(undefined); this.#repaint(true); },
      clicked: (x, y) => picked(this.#elementAt(x, y)),
    });
    byId('resource').addEventListener('change', () => this.#repaint(true));
    element.addEventListener('pointermove', event => event.buttons || this.#hover(...this.#camera.pointOf(event)));
    element.addEventListener('pointerleave', () => this.#point(undefined));
    new ResizeObserver(() => this.#arrange()).observe(element);
    matchMedia('(prefers-color-scheme: light)').addEventListener('change', () => {
      this.#palette = readPalette();
      this.#repaint(true);
    });
  }

  show(graph, levels) {
    const isNew = graph !== this.graph;
    Object.assign(this, { graph, levels });
    const named = [...levels.resources.keys()].map(resource => [`resource:${resource}`, resource]);
    const views = [['all', 'All resources'], ['compute', 'Compute'], ...named, ['bandwidth', 'Bandwidth']];
    update(byId('resource'), views.map(([value, label]) => html('option', { value }, label)));
    if (isNew) {
      [this.#scene, this.#mark, this.#lines] = [undefined, undefined, []];
      this.#arrange();
    }
    this.#repaint(true);
    this.#describePointed();
  }

  // An event may name hardware that is newer than the graph, until the next poll.
  highlightEmbedding(embedding, leaving = []) {
    const vms = [...byNode(embedding.placements)].map(([id, group]) => [this.graph.findNode(id), group.vms])
      .filter(([node]) => node !== undefined);
    const left = leaving.map(({ node }) => this.graph.findNode(node)).filter(node => node !== undefined);
    const links = embedding.links.map(({ link }) => this.graph.findLink(link)).filter(link => link !== undefined);
    this.#highlight({ vms: new Map(vms), hub: this.graph.findNode(embedding.switch), links, left });
  }

  highlightElement(element) {
    const isNode = this.graph.isNode(element);
    this.#highlight({ vms: new Map(), hub: isNode ? element : undefined, links: isNode ? this.graph.linksAt[element] : [element] });
  }

  clearHighlight() {
    this.#mark = undefined;
    this.#repaint(false);
  }

  // The view moves only if the mark would be out of it, or too small to read.
  #highlight(mark) {
    this.#mark = mark;
    const { x, y } = this.#scene;
    const nodes = [mark.hub, ...mark.links.flatMap(link => [this.graph.source(link), this.graph.target(link)])].filter(node => node >= 0);
    if (nodes.length && (this.#camera.scale < TOO_SMALL_SCALE || !nodes.every(node => this.#camera.sees(x[node], y[node])))) {
      const extreme = (pick, axis) => nodes.reduce((best, node) => pick(best, axis[node]), axis[nodes[0]]);
      this.#camera.frame(extreme(Math.min, x), extreme(Math.min, y), extreme(Math.max, x), extreme(Math.max, y), READABLE_SCALE);
    }
    this.#repaint(false);
  }

  #arrange() {
    if (!this.graph) return;

    const aspect = Math.max(byId('map').clientWidth, 1) / Math.max(byId('map').clientHeight, 1);
    if (!this.#scene || Math.abs(Math.log(aspect / this.#aspect)) > 0.25) {
      [this.#scene, this.#aspect] = [new Scene(this.graph, aspect), aspect];
      byId('structure').textContent = this.#scene.description;
      this.#camera.fit(this.#scene);
    } else {
      this.#camera.resize();
    }
  }

  #repaint(withPicture) {
    if (this.#pending === undefined) requestAnimationFrame(() => this.#paint());
    this.#pending ||= withPicture;
  }

  #paint() {
    const withPicture = this.#pending;
    this.#pending = undefined;
    if (!this.#scene) return;

    const [measure, resource] = [this.#measure(), byId('resource').value];
    const penOn = id => new Pen(byId(id), this.#scene, this.#camera, this.#palette);
    if (withPicture) {
      const painted = paintSubstrate(penOn('picture'), this.#viewOf(measure, resource), this.levels);
      this.#lines = painted.drawn;
      showLegend(this.#palette, this.levels, { ...painted, measure, resource, scene: this.#scene });
    }

    const pen = penOn('overlay');
    if (this.#mark) paintMark(pen, this.#mark);
    if (this.#pointed) paintPointed(pen, this.#pointed.element, link => this.#palette.colourOf(this.levels[measure][link]));
  }

  // Of a server's resources only compute has a price.
  #viewOf(measure, resource) {
    const levels = this.levels[measure];
    const others = measure === 'load' ? this.levels.resources : new Map();
    const columns = { all: [levels, ...others.values()], compute: [levels] }[resource] ?? [others.get(resource.slice('resource:'.length))];
    const ofServer = server => columns.reduce((most, column) => Math.max(most, column?.[server] ?? 0), 0);
    const showsLinks = resource === 'all' || resource === 'bandwidth';
    return { levels, showsLinks, ofServer: resource === 'bandwidth' ? undefined : ofServer };
  }

  #elementAt(x, y) {
    return this.#scene?.elementAt(...this.#camera.toScene(x, y), REACH_PIXELS / this.#camera.scale, this.#lines);
  }

  #hover(x, y) {
    const element = this.#elementAt(x, y);
    if (element !== this.#pointed?.element) this.#point(element === undefined ? undefined : { element, x, y });
  }

  // A pointer that only passes over an element asks the worker nothing.
  #point(pointed) {
    this.#pointed = pointed;
    byId('tooltip').hidden = true;
    clearTimeout(this.#tooltipTimer);
    this.#tooltipTimer = setTimeout(() => this.#describePointed(), TOOLTIP_DELAY);
    this.#repaint(false);
  }

  async #describePointed() {
    const pointed = this.#pointed;
    const lines = pointed && await describeElement(this.graph, pointed.element, this.levels.load).catch(() => []);
    if (!pointed || pointed !== this.#pointed) return;

    const tooltip = byId('tooltip');
    const title = html('p', {}, html('strong', {}, name(this.graph.ids[pointed.element])), ` ${kindOf(this.graph, pointed.element)}`);
    tooltip.replaceChildren(title, ...lines);
    tooltip.hidden = false;
    const beside = (at, room) => (at > room / 2 ? ['auto', `${room - at + 14}px`] : [`${at + 14}px`, 'auto']);
    [tooltip.style.left, tooltip.style.right] = beside(pointed.x, this.#camera.width);
    [tooltip.style.top, tooltip.style.bottom] = beside(pointed.y, this.#camera.height);
  }
}
