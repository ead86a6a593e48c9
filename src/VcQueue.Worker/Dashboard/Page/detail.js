// The panel under the map: it explains the chosen event or element, and has the map highlight it.

import { getRequest, send } from './api.js';
import { button, byId, html, name } from './dom.js';
import { describeElement, kindOf } from './elements.js';
import { demandOf, outcomeOf, subjectOf, toneOf, vmsByNode } from './events.js';
import { count, number } from './format.js';

const MOST_PLACES = 60;

const REJECTIONS = {
  unembeddable: 'It would not fit even if the substrate were empty.',
  'no-capacity': 'It may fit once other clusters have left.',
  'priced-out': 'It may be accepted with a higher benefit, or when prices fall.',
};

export class Detail {
  #panel = byId('detail');
  #map;
  #list;

  /** What is shown. An answer that comes after the next choice finds this changed, and is dropped. */
  #chosen;

  constructor(map, list) {
    [this.#map, this.#list] = [map, list];
    document.addEventListener('keydown', event => event.key === 'Escape' && this.clear());
    this.clear();
  }

  clear() {
    this.say('Click a decision to see where it was placed or why it was rejected. Click the map to inspect a node or link.', 'muted');
  }

  say(message, tone = 'bad') {
    this.#choose({});
    this.#panel.replaceChildren(html('p', { class: tone }, message));
  }

  showEvent(event) {
    this.#choose({ event });
    this.#renderEvent(event);
    const element = this.#map.graph && (this.#map.graph.findNode(event.node) ?? this.#map.graph.findLink(event.link));
    if (element !== undefined) this.#map.highlightElement(element);
    return this.refresh();
  }

  showElement(element) {
    const [graph, body] = [this.#map.graph, html('div', { class: 'columns' })];
    this.#choose({ element, body });
    this.#panel.replaceChildren(this.#heading('muted', kindOf(graph, element), graph.ids[element]), body);
    this.#map.highlightElement(element);
    return this.refresh();
  }

  /** Shows the request, node or link of an id. */
  async find(id) {
    const element = this.#map.graph?.findNode(id) ?? this.#map.graph?.findLink(id);
    const request = await getRequest(id);
    if (request) await this.showEvent(request.decision);
    else if (element !== undefined) await this.showElement(element);
    else this.say(`No request, node or link has the id “${id}”.`);
  }

  /** Brings what is shown up to date. The next poll tries again if this fails. */
  async refresh() {
    const chosen = this.#chosen;
    const { event, element } = chosen;
    if (element !== undefined) {
      const { graph, levels } = this.#map;
      const lines = await describeElement(graph, element, levels.load).catch(() => []);
      if (chosen === this.#chosen && chosen.body.textContent !== lines.map(line => line.textContent).join('')) {
        chosen.body.replaceChildren(...lines);
      }
    } else if ((event?.type === 'accepted' || event?.type === 'moved') && !chosen.request?.ending) {
      const request = await getRequest(event.requestId).catch(() => null);
      if (chosen !== this.#chosen || !request || JSON.stringify(request) === JSON.stringify(chosen.request)) return;

      // A later decision is another use of the id.
      chosen.request = request;
      if (request.decision.sequence <= event.sequence) this.#renderEvent(event, request);
    }
  }

  #choose(chosen) {
    this.#chosen = chosen;
    this.#list.select(chosen.event?.sequence);
    this.#map.clearHighlight();
  }

  #renderEvent(event, request) {
    const embedding = (request?.moved ?? event).embedding;
    const outcome = event.type === 'quoted' ? `quote: ${outcomeOf(event)}` : outcomeOf(event);
    const action = event.type === 'rejected'
      ? button('Quote it now', () => this.#quote(event))
      : request?.status === 'active' && button('Release', () => this.#release(event));
    this.#panel.replaceChildren(
      this.#heading(toneOf(event), outcome, subjectOf(event), event.vms && demandOf(event), action),
      html('p', {}, explain(event, embedding), request && fateOf(request)),
      embedding ? placesOf(embedding) : html('p', { class: 'muted' }, REJECTIONS[event.reason]));
    if (embedding && this.#map.graph && (!request || request.moved)) this.#map.highlightEmbedding(embedding);
  }

  #heading(tone, badge, id, note, action) {
    return html(
      'div',
      { class: 'bar' },
      html('span', { class: `badge ${tone}` }, badge),
      html('h2', {}, name(id)),
      html('span', { class: 'muted' }, note),
      html('span', { class: 'actions' }, action, button('Close', () => this.clear())));
  }

  #release({ requestId }) {
    if (confirm(`Release the cluster “${requestId}”? Its VMs lose their place.`)) this.#ask({ type: 'release', requestId });
  }

  #quote({ requestId, vms, compute, bandwidth, benefit, durationSeconds }) {
    this.#ask({ type: 'quote', requestId, vms, compute, bandwidth, benefit, durationSeconds });
  }

  #ask(command) { send(command).then(event => this.showEvent(event), error => this.say(error.message)); }
}

function explain(event, embedding) {
  const change = {
    drain: 'It takes no new use.',
    undrain: 'It is in use again.',
    fail: 'It failed. Its clusters are moved or evicted by the events that follow.',
    'set-capacity': `Its capacity is now ${number(event.capacity)}.`,
    extend: `${count(event.nodes?.length ?? 0, 'node')} and ${count(event.links?.length ?? 0, 'link')} were added or updated.`,
  }[event.change];
  return [
    change ?? (event.message && `${event.message} `),
    event.type === 'released' && 'Its compute and bandwidth went back.',
    event.price !== undefined && `Price ${number(event.price)}. `,
    ...(embedding ? ['Logical switch on ', name(embedding.switch), `, ${count(embedding.links.length, 'link')} reserved. `] : []),
    event.type === 'quoted' && 'Nothing was booked.',
  ];
}

function fateOf({ status, moved, expiresAt }) {
  if (status !== 'active') return html('span', { class: 'warn' }, `It has since ${status === 'expired' ? status : `been ${status}`}.`);

  const until = expiresAt ? ` until ${new Date(expiresAt).toLocaleString('en-GB')}` : '';
  return html('span', { class: 'good' }, `Live${until}${moved ? ', and shown where it was moved to' : ''}.`);
}

function placesOf(embedding) {
  const places = [...vmsByNode(embedding)];
  const shown = places.slice(0, MOST_PLACES).map(([node, vms]) => html('span', {}, `${number(vms)} on `, name(node)));
  return html('div', { class: 'places' }, shown, places.length > MOST_PLACES && `and ${number(places.length - MOST_PLACES)} more`);
}
