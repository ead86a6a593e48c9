// Writes the names of the nodes where there is room for them. No name covers another, or a mark.

const SIZE = 10;
const MOST_SERVER_NAMES = 1500;
const MOST_FREE_NAMES = 400;
const FEWEST_LETTERS = 3;

// In pixels: the room that a switch's name needs, and that a free node's gets.
const LEAST_ROOM = 28;
const FREE_ROOM = 130;

// The least scales, in pixels to a server, at which a name has room beside a switch, and inside a shape.
const BESIDE_FROM = 8;
const INSIDE_FROM = 16;

// The whole name, its last numbered word, its number, or its last letters.
const SERVER_FORMS = [/.*/, /[a-z]*\d+$/i, /\d+$/, /.{4}$/, /.{3}$/].map(pattern => id => id.match(pattern)?.[0] ?? id);

/** @param marked The nodes that a mark will be drawn on. */
export function paintNames(pen, { levelOf, sizeOf, marked }) {
  const { scene, camera } = pen;
  if (scene.inRacks) {
    nameSwitches(pen, sizeOf);
    if (camera.scale >= INSIDE_FROM) writeInside(pen, levelOf, marked);
    return;
  }

  const nodes = camera.scale >= BESIDE_FROM ? scene.graph.nodes.filter(node => pen.sees(node)) : [];
  for (const node of nodes.length <= MOST_FREE_NAMES ? nodes : []) {
    const [x, y] = pen.at(node);
    caption(pen, scene.graph.ids[node], x, y + 0.4 * camera.scale + 7, FREE_ROOM);
  }
}

function nameSwitches(pen, sizeOf) {
  const { scene, camera } = pen;
  const roomOf = node => scene.nameRoom[node] * camera.scale;

  // Far out a switch is a dot with no room around it, and its name stands in for it.
  const write = (text, first, last, room) => {
    const [[left, y], [right]] = [pen.at(first), pen.at(last)];
    const offset = camera.scale < BESIDE_FROM ? 0 : scene.nameSide[first] * (sizeOf(first) / 2 + 0.7 * SIZE);
    if (room < LEAST_ROOM || !pen.sees(first)) return;

    if (offset === 0 && first === last) pen.node(first, sizeOf(first) + 1, { fill: pen.palette.card });
    caption(pen, text, (left + right) / 2, y + offset, room);
  };
  scene.switches.forEach(node => write(scene.graph.ids[node], node, node, roomOf(node)));

  // A rack's switches that are too close for a name each share one.
  for (const { heads } of scene.racks.filter(rack => rack.heads.length > 1 && roomOf(rack.heads[0]) < LEAST_ROOM)) {
    write(`${scene.graph.ids[heads[0]]} +${heads.length - 1}`, heads[0], heads.at(-1), heads.length * roomOf(heads[0]));
  }
}

// Servers all get the same form of their names, the longest that suits nearly all of them. A pool gets its number of switches.
function writeInside(pen, levelOf, marked) {
  const { scene: { graph, servers, switches }, camera, palette } = pen;
  const size = Math.min(Math.max(0.36 * camera.scale, 8), 12);
  const inView = nodes => nodes.filter(node => pen.sees(node) && !marked.has(node));
  for (const pool of inView(switches).filter(node => graph.sizeOf(node) > 1)) {
    pen.label(`${graph.sizeOf(pool)}`, ...pen.at(pool), { colour: palette.card, size, mayTouch: true });
  }

  const shown = inView(servers);
  const suitedBy = form => shown.filter(server => pen.widthOf(form(graph.ids[server]), size) <= 0.68 * camera.scale);
  const form = shown.length <= MOST_SERVER_NAMES && SERVER_FORMS.find(each => suitedBy(each).length >= 0.9 * shown.length);
  for (const server of form ? suitedBy(form) : []) {
    const [x, y] = pen.at(server);
    pen.label(form(graph.ids[server]), x + 0.07 * camera.scale, y, { colour: palette.inkOn(levelOf(server)), size, mayTouch: true });
  }
}

function caption(pen, name, x, y, room) {
  const text = fitted(pen, name, room);
  if (text) pen.label(text, x, y, { colour: pen.palette.muted, halo: pen.palette.card, size: SIZE });
}

// Names mostly differ at their ends, so a long one loses its beginning.
function fitted(pen, text, room) {
  const fits = shown => pen.widthOf(shown, SIZE) <= room;
  if (fits(text)) return text;

  for (let letters = Math.min(text.length - 1, Math.floor(room / 4)); letters >= FEWEST_LETTERS; letters--) {
    if (fits(`…${text.slice(-letters)}`)) return `…${text.slice(-letters)}`;
  }
  return undefined;
}
