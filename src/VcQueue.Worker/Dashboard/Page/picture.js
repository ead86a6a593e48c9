// Paints the substrate by level. Detail comes and goes with the scale, so that a large one stays readable.

import { paintNames } from './names.js';
import { FULL } from './palette.js';

// Past this many lines there is only a haze. Then only overloaded links are drawn, and the switches speak for the rest.
const MOST_LINES = 4000;
const MOST_OVERLOADED_LINES = 150;
const BARS_FROM = 7;

/**
 * Paints, and returns the links that it drew as lines, whether it left any out, and whether servers have bars.
 * @param levels The level of each element, for links. `ofServer` gives that of a server, where it is not its worst link's.
 * @param marks The elements that are `drained`, `closed` or `degraded`.
 */
export function paintSubstrate(pen, { levels, ofServer, showsLinks }, marks) {
  const { scene, camera, palette } = pen;
  const worstOf = links => links.reduce((worst, link) => Math.max(worst, levels[link]), 0);
  const linksAt = scene.graph.linksAt;

  paintBoxes(pen);
  const lines = chooseLines(pen, levels, showsLinks);
  paintLines(pen, lines.drawn, link => (showsLinks ? levels[link] : 0));

  // Nodes that stand free are drawn larger than to scale, as far as their number leaves room.
  const roomy = Math.min(Math.sqrt((camera.width * camera.height) / scene.graph.nodes.length) / 3.5, 7);
  const size = Math.max(scene.inRacks ? 0.56 * camera.scale : Math.max(0.8 * camera.scale, roomy), 3);
  const sizeOf = node => (scene.graph.sizeOf(node) > 1 ? 1.35 : scene.inRacks ? 1 : 0.7) * size;
  for (const node of scene.switches.filter(node => pen.sees(node))) {
    pen.node(node, sizeOf(node), { fill: lines.isPartial && showsLinks ? palette.colourOf(worstOf(linksAt[node])) : palette.muted });
  }

  const hasBars = scene.inRacks && showsLinks && Boolean(ofServer) && camera.scale >= BARS_FROM;
  const levelOf = ofServer ?? (server => worstOf(linksAt[server]));
  for (const server of scene.servers.filter(node => pen.sees(node))) {
    const colour = palette.colourOf(levelOf(server));
    if (!scene.inRacks) pen.node(server, size, { fill: colour, stroke: size > 5 && palette.card });
    else paintCell(pen, server, colour, hasBars ? scene.linksOf(server) : [], worstOf);
  }

  paintNames(pen, { levelOf, sizeOf, marked: new Set([...marks.drained, ...marks.closed]) });
  paintMarks(pen, marks, sizeOf);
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

function chooseLines(pen, levels, showsLinks) {
  const { graph, lines, inRacks } = pen.scene;
  if (lines.length <= MOST_LINES) return { drawn: lines, isPartial: false };

  const inView = lines.filter(link => pen.sees(graph.source(link)) && pen.sees(graph.target(link)));

  // Without its links a free layout is only dots, so it keeps many more.
  if (inView.length <= (inRacks ? MOST_LINES : 10 * MOST_LINES)) return { drawn: inView, isPartial: inView.length < lines.length };

  const overloaded = showsLinks ? inView.filter(link => levels[link] > FULL) : [];
  return { drawn: overloaded.sort((a, b) => levels[b] - levels[a]).slice(0, MOST_OVERLOADED_LINES), isPartial: true };
}

// The busiest go on top, and the more lines there are the fainter each is.
function paintLines(pen, links, levelOf) {
  const strength = Math.min(Math.max(200 / links.length, pen.scene.inRacks ? 0.3 : 0.6), 1);
  const width = Math.min(Math.max(pen.camera.scale / (pen.scene.inRacks ? 18 : 8), pen.scene.inRacks ? 0.6 : 1), 2.5);
  for (const link of links.toSorted((a, b) => levelOf(a) - levelOf(b))) {
    const level = levelOf(link);
    pen.context.globalAlpha = level > FULL ? Math.min(1.6 * strength, 1) : strength;
    pen.link(link, pen.palette.colourOf(level), pen.scene.graph.sizeOf(link) > 1 ? 2.5 * width : width);
  }
  pen.context.globalAlpha = 1;
}

// The bar on the left is the worst link to the rack's switches, and the one below the worst of any others.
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

// Last, so that nothing covers them.
function paintMarks(pen, { drained, closed, degraded }, sizeOf) {
  const { scene, palette } = pen;
  const size = Math.min(Math.max(pen.camera.scale * 0.5, 5), 16);
  const dash = (link, colour) => {
    pen.context.setLineDash([2, 5]);
    pen.link(link, colour, 1.5);
    pen.context.setLineDash([]);
  };
  for (const element of degraded) {
    if (scene.graph.isNode(element)) pen.node(element, sizeOf(element) + 4, { stroke: palette.warn, width: 2 });
    else if (scene.isLine(element)) dash(element, palette.warn);
  }

  closed.forEach(server => pen.slash(server, size, palette.warn));

  // A node's cross speaks for its links.
  const isOut = new Set(drained);
  const isImplied = link => isOut.has(scene.graph.source(link)) || isOut.has(scene.graph.target(link));
  for (const element of drained.filter(each => scene.graph.isNode(each) || !isImplied(each))) {
    if (!scene.graph.isNode(element)) dash(element, palette.bad);
    if (scene.graph.isNode(element) || scene.isLine(element)) pen.cross(element, size, palette.bad);
  }
}
