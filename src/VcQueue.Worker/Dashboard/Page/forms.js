// The form that quotes or submits a request, and the one that finds an id.

import { send } from './api.js';
import { byId, html, update } from './dom.js';

/** Gives the form a field for each of the substrate's resources. */
export const showNeeds = resources => update(byId('needs'), resources.map(({ name }) =>
  html('label', { class: 'wide' }, html('span', {}, name), html('input', { type: 'number', min: 0, 'data-resource': name }))));

export function connectForms(detail) {
  connectAsk(byId('ask'), detail);
  byId('find').addEventListener('submit', event => {
    event.preventDefault();
    detail.find(event.target.elements.wanted.value).catch(error => detail.say(error.message));
  });
}

function connectAsk(form, detail) {
  // A made-up id is kept until its request is answered or edited, so that trying again cannot book twice.
  let madeUp = newId();
  form.addEventListener('input', () => { madeUp = newId(); });
  form.addEventListener('submit', async event => {
    event.preventDefault();
    const command = { type: event.submitter.value, requestId: form.elements.requestId.value || madeUp };
    if (form.elements.tenant.value) command.tenant = form.elements.tenant.value;
    for (const field of [...form.querySelectorAll('[type=number]')].filter(({ value }) => value !== '')) {
      if (field.name) command[field.name] = field.valueAsNumber;
      else command.resources = { ...command.resources, [field.dataset.resource]: field.valueAsNumber };
    }

    const buttons = form.querySelectorAll('button');
    buttons.forEach(button => { button.disabled = true; });
    try {
      const answer = await send(command);
      if (command.type === 'request') madeUp = newId();
      await detail.showEvent(answer);
    } catch (error) {
      detail.say(error.message + (command.type === 'request' ? ' Submitting it again unchanged cannot book it twice.' : ''));
    } finally {
      buttons.forEach(button => { button.disabled = false; });
      event.submitter.focus();
    }
  });
}

// randomUUID is missing on a page that is served by plain HTTP off loopback.
const newId = () => `web-${Array.from(crypto.getRandomValues(new Uint8Array(6)), byte => byte.toString(16).padStart(2, '0')).join('')}`;
