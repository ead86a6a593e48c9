// Calls to the worker. The browser adds the token that it asked for when the page was opened.

// Relative to the page, which a proxy may serve under a prefix. Fetch refuses an address that holds a login.
const base = location.origin + location.pathname;
const READ_DEADLINE = 15_000;
const COMMAND_DEADLINE = 40_000;

export class WorkerError extends Error {
  /** @param status The HTTP status, or 0 if no worker answered. */
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

export const getFrame = known => call(`dashboard/frame?known=${known}`);
export const getWiring = () => call('dashboard/wiring');
export const getHistory = span => call(`dashboard/history?span=${span}`);
export const getElements = elements => call(`dashboard/elements?${elements.map(element => `index=${element}`).join('&')}`);
export const getClusters = filter => call(`v1/clusters?${new URLSearchParams(filter)}`);
export const getEvents = (after, limit) => call(`v1/events?after=${after}&limit=${limit}`);

/** What became of a request, or null if the worker knows none of that id. */
export const getRequest = id =>
  call(`v1/requests/${encodeURIComponent(id)}`).catch(error => (error.status === 404 ? null : Promise.reject(error)));

/** The command's event, which may be a refusal. */
export const send = command =>
  call('v1/commands', { method: 'POST', headers: { 'Content-Type': 'application/json' }, body: JSON.stringify(command) });

export const bytes = base64 => Uint8Array.from(atob(base64), letter => letter.charCodeAt(0));

async function call(path, post) {
  let response;
  try {
    response = await fetch(new URL(path, base), { ...post, signal: AbortSignal.timeout(post ? COMMAND_DEADLINE : READ_DEADLINE) });
  } catch {
    throw new WorkerError(0, 'The worker cannot be reached.');
  }

  const body = await response.json().catch(() => null);
  if (body && (response.ok || body.type === 'refused')) return body;
  if (response.status === 401) throw new WorkerError(401, 'The worker wants its token. Reload the page, and give it as the password.');
  throw new WorkerError(response.status, body?.detail ?? `The worker cannot be reached (HTTP ${response.status}).`);
}
