// Builds elements. Strings become text nodes, so nothing that a tenant wrote is ever read as markup.

export const byId = id => document.getElementById(id);

export const html = (tag, attributes, ...children) => fill(document.createElement(tag), attributes, children);

export const svg = (tag, attributes, ...children) =>
  fill(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);

/** An id, kept from turning the text around it if it runs right to left. */
export const name = id => html('bdi', {}, id);

export function button(label, action, attributes = {}) {
  const element = html('button', { type: 'button', ...attributes }, label);
  element.addEventListener('click', action);
  return element;
}

/** Replaces an element's children unless they would read the same, so that the pointer and the focus keep their place. */
export function update(element, children) {
  const fresh = html('div', {}, children);
  if (fresh.innerHTML !== element.innerHTML) element.replaceChildren(...fresh.childNodes);
}

/** A wrapping row of small boxes under a title, which says how many are left out. */
export const chips = (title, shown, all = shown.length) => html(
  'div',
  { class: 'places' },
  title && html('span', { class: 'muted' }, title),
  shown,
  all > shown.length && html('span', { class: 'muted' }, all === Infinity ? 'and more' : `and ${all - shown.length} more`));

/** Calls back whenever another radio button of a group is picked, and returns a reader of the picked value. */
export function choice(id, changed) {
  byId(id).addEventListener('change', changed);
  return () => byId(id).querySelector(':checked').value;
}

function fill(element, attributes, children) {
  Object.entries(attributes).forEach(([key, value]) => element.setAttribute(key, value));
  element.append(...children.flat(Infinity).filter(Boolean));
  return element;
}
