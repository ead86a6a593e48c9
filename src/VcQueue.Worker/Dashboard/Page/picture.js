// Paints the substrate by level. Detail comes and goes with the scale, so that a large one stays readable.

import { FULL } from './palette.js';

// Past this many lines there is only a haze. Then only overloaded links are drawn, and the switches speak for the rest.
const MOST_LINES = 4000;
const MOST_OVERLOADED_LINES = 150;
const MOST_LABELS = 400;
const BARS_FROM = 7;

/** Paints, and returns the links that it drew as lines and whether it left any out. */
export function paintSubstrate(pen, levels, drained, resource) {
  const { scene, camera, palette } = pen;
  const worstOf = links => links.reduce((worst, link) => Math.max(worst, levels[link]), 0);
  const linksAt = scene.graph.linksAt;

  paintBoxes(pen);
  const lines = chooseLines(pen, levels, resource);
  paintLines(pen, lines.drawn, link => (resource === 'compute' ? 0 : levels[link]));

  // Nodes that stand free are drawn larger than to scale, as far as their number leaves room.
  const roomy = Math.min(Math.sqrt((camera.width * camera.height) / scene.graph.nodes.length) / 3.5, 7);
  const size = Math.max(scene.inRacks ? 0.56 * camera.scale : Math.max(0.8 * camera.scale, roomy), 3);
  for (const node of scene.switches.filter(node => pen.sees(node))) {
    const fill = lines.isPartial && resource !== 'compute' ? palette.colourOf(worstOf(linksAt[node])) : palette.muted;
    pen.node(node, scene.inRacks ? size : 0.7 * size, { fill });
  }

  const hasBars = scene.inRacks && resource === 'both' && camera.scale >= BARS_FROM;
  const levelOf = server => (resource === 'bandwidth' ? worstOf(linksAt[server]) : levels[server]);
  const servers = scene.servers.filter(node => pen.sees(node));
  for (const server of servers) {
    const colour = palette.colourOf(levelOf(server));
    if (!scene.inRacks) pen.node(server, size, { fill: colour, stroke: size > 5 && palette.card });
    else paintCell(pen, server, colour, hasBars ? [linksAt[server].slice(0, 1), linksAt[server].slice(1)] : [], worstOf);
  }

  paintDrained(pen, drained);
  paintIds(pen);
  return { ...lines, hasBars };
}

function paintBoxes(pen) {
  const { camera, context } = pen;
  const radius = Math.min(camera.scale / 2, 8);
  for (const { left, top, width, height } of pen.scene.boxes) {
    context.beginPath();
    context.roundRect(camera.screenX(left), camera.screenY(top), width * camera.scale, height * camera.scale, radius);
    pen.finish({ fill: pen.palette.inset });
  }
}

function chooseLines(pen, levels, resource) {
  const { graph, lines, inRacks } = pen.scene;
  if (lines.length <= MOST_LINES) return { drawn: lines, isPartial: false };

  const inView = lines.filter(link => pen.sees(graph.source(link)) && pen.sees(graph.target(link)));

  // Without its links a free layout is only dots, so it keeps many more.
  if (inView.length <= (inRacks ? MOST_LINES : 10 * MOST_LINES)) return { drawn: inView, isPartial: inView.length < lines.length };

  const overloaded = resource === 'compute' ? [] : inView.filter(link => levels[link] > FULL);
  return { drawn: overloaded.sort((a, b) => levels[b] - levels[a]).slice(0, MOST_OVERLOADED_LINES), isPartial: true };
}

// The busiest go on top, and the more lines there are the fainter each is.
function paintLines(pen, links, levelOf) {
  const strength = Math.min(Math.max(200 / links.length, pen.scene.inRacks ? 0.3 : 0.6), 1);
  const width = Math.min(Math.max(pen.camera.scale / (pen.scene.inRacks ? 18 : 8), pen.scene.inRacks ? 0.6 : 1), 2.5);
  for (const link of links.toSorted((a, b) => levelOf(a) - levelOf(b))) {
    const level = levelOf(link);
    pen.context.globalAlpha = level > FULL ? Math.min(1.6 * strength, 1) : strength;
    pen.link(link, pen.palette.colourOf(level), width);
  }
  pen.context.globalAlpha = 1;
}

// The bar on the left is the link to the rack's switch, and the one below the worst of any others.
function paintCell(pen, server, colour, [first = [], others = []], worstOf) {
  const [x, y] = pen.at(server);
  const scale = pen.camera.scale;
  const half = scale < 5 ? scale / 2 : scale / 2 - Math.max(0.5, scale * 0.08);
  const bar = Math.max(1, Math.round(scale * 0.14));
  const [left, bottom] = [x - half + (first.length ? bar + 1 : 0), y + half - (others.length ? bar + 1 : 0)];
  pen.block(left, y - half, x + half, bottom, colour);
  if (first.length) pen.block(x - half, y - half, x - half + bar, bottom, pen.palette.colourOf(worstOf(first)));
  if (others.length) pen.block(left, y + half - bar, x + half, y + half, pen.palette.colourOf(worstOf(others)));
}

function paintDrained(pen, drained) {
  const size = Math.min(Math.max(pen.camera.scale * 0.45, 5), 14);
  for (const element of drained) {
    if (!pen.scene.graph.isNode(element)) {
      pen.context.setLineDash([2, 4]);
      pen.link(element, pen.palette.text, 1);
      pen.context.setLineDash([]);
    }
    pen.cross(element, size);
  }
}

function paintIds(pen) {
  const { scene, camera, palette } = pen;
  if (camera.scale < (scene.inRacks ? 36 : 10)) return;

  const [below, colour] = scene.inRacks ? [0, palette.text] : [0.4 * camera.scale + 7, palette.muted];
  const nodes = scene.graph.nodes.filter(node => pen.sees(node));
  for (const node of nodes.length <= MOST_LABELS ? nodes : []) {
    const [x, y] = pen.at(node);
    pen.label(scene.graph.ids[node], x, y + below, { colour, halo: palette.card });
  }
}
