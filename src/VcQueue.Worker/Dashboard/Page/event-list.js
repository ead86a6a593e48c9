// The latest events. It reads only the end of the journal, however fast that grows.

import { getEvents } from './api.js';
import { byId, choice, html, name } from './dom.js';
import { outcomeOf, subjectOf, toneOf, vmsIn } from './events.js';
import { count } from './format.js';

const MOST_READ = 100;
const MOST_KEPT = 400;
const MOST_SHOWN = 60;

export class EventList {
  #list = byId('events');
  #filter = choice('filter', () => this.#render());
  #events = [];
  #read = 0;
  #rows = new WeakMap();
  #selected;

  constructor(picked) {
    this.picked = picked;
    ['pointerenter', 'pointerleave', 'focusin', 'focusout'].forEach(type =>
      this.#list.addEventListener(type, () => setTimeout(() => this.#renderUnlessHeld())));
  }

  /** Catches up to a sequence. */
  async follow(sequence) {
    // A standby may be a little behind the worker that answered before. Far behind is another journal.
    if (sequence < this.#read - MOST_READ || sequence === 0) this.clear();
    const after = Math.max(this.#read, sequence - MOST_READ);
    const fresh = sequence > after ? await getEvents(after, sequence - after) : [];
    this.#read = fresh.at(-1)?.sequence ?? this.#read;
    this.#events = [...fresh.toReversed(), ...this.#events].slice(0, MOST_KEPT);
    this.#renderUnlessHeld();
  }

  clear() { [this.#events, this.#read] = [[], 0]; }

  /** The newest event that passes a test, among those kept. */
  latest(passes) { return this.#events.find(passes); }

  select(sequence) {
    this.#selected = sequence;
    this.#list.querySelectorAll('button').forEach(row => row.setAttribute('aria-current', row.value === `${sequence}`));
  }

  // Rows hold still under the pointer and the keyboard, or nobody could hit one.
  #renderUnlessHeld() {
    const isHeld = this.#list.childElementCount > 0
      && ((matchMedia('(hover)').matches && this.#list.matches(':hover')) || this.#list.matches(':has(:focus-visible)'));
    byId('held').hidden = !isHeld;
    if (!isHeld) this.#render();
  }

  #render() {
    const types = this.#filter().split(' ').filter(Boolean);
    const shown = this.#events.filter(event => !types.length || types.includes(event.type)).slice(0, MOST_SHOWN);
    const rows = shown.map(event => this.#rows.get(event) ?? this.#rows.set(event, this.#rowOf(event)).get(event));
    if (rows.length !== this.#list.childElementCount || rows.some((row, index) => row !== this.#list.children[index])) {
      this.#list.replaceChildren(...rows);
      this.select(this.#selected);
    }
  }

  #rowOf(event) {
    const vms = event.vms ?? vmsIn(event.arriving ?? []);
    const row = html(
      'button',
      { type: 'button', value: event.sequence },
      html('span', { class: toneOf(event) }, outcomeOf(event)),
      name(subjectOf(event)),
      html('span', { class: 'muted' }, vms ? count(vms, 'VM') : event.reason));
    row.addEventListener('click', () => this.picked(event));
    return html('li', {}, row);
  }
}
