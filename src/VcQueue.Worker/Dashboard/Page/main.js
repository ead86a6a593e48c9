// Joins the parts of the page, and polls the worker while the page is in view.

import { bytes, getFrame, getHistory, getWiring, WorkerError } from './api.js';
import { createCharts } from './charts.js';
import { Detail } from './detail.js';
import { choice } from './dom.js';
import { EventList } from './event-list.js';
import { connectForms, showNeeds } from './forms.js';
import { Graph } from './graph.js';
import { SubstrateMap } from './map.js';
import { showOverview } from './overview.js';
import { showFailure, showStatus } from './status.js';

const POLL_EVERY = 1000;
const SLOWEST_POLL = 5000;

const map = new SubstrateMap(element => (element === undefined ? detail.clear() : detail.showElement(element)));
const list = new EventList(event => detail.showEvent(event));
const detail = new Detail(map, list);
const showCharts = createCharts();
let wake = () => {};
const span = choice('span', () => wake());
connectForms(detail);
document.addEventListener('visibilitychange', () => wake());

const known = { stamp: '', wiring: '', graph: undefined };

async function poll() {
  const [frame, history] = await Promise.all([getFrame(known.stamp), getHistory(span())]);
  showStatus(frame);
  showCharts(frame, history);
  showNeeds(frame.resources);
  if (frame.wiring !== known.wiring) {
    const wiring = await getWiring();
    Object.assign(known, { wiring: wiring.version, graph: new Graph({ ...wiring, isServer: bytes(wiring.isServer) }) });
  }

  // Hardware may have been added between the two answers. Then these levels are of another graph, and the next poll has the right ones.
  if (frame.levels && frame.wiring === known.wiring) {
    if (map.graph && map.graph !== known.graph) detail.clear();
    const { load, price, resources } = frame.levels;
    const byName = new Map(resources.map((levels, index) => [frame.resources[index].name, bytes(levels)]));
    map.show(known.graph, { ...frame.levels, load: bytes(load), price: bytes(price), resources: byName });
    known.stamp = frame.stamp;
    await detail.refresh();
  }
  await list.follow(frame.sequence);
  showOverview(frame, list, detail);
}

for (;;) {
  const started = performance.now();
  try {
    if (!document.hidden) await poll();
  } catch (error) {
    showFailure(error);
    if (!(error instanceof WorkerError)) console.error(error);

    // Each further try would make the browser ask for the token again.
    if (error.status === 401) break;

    // What answers next may be a worker with another journal.
    known.stamp = '';
    list.clear();
  }

  // A worker that answers slowly is asked less often.
  const pause = Math.min(Math.max(POLL_EVERY, 3 * (performance.now() - started)), SLOWEST_POLL);
  await new Promise(resolve => { wake = resolve; setTimeout(resolve, pause); });
}
