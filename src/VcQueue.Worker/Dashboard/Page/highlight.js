// Paints over the picture: the chosen embedding or element, and what the pointer is on.

const MOST_LABELS = 200;

/**
 * @param mark `vms` maps a node to its number of VMs, `hub` is the node of the logical switch, `links` are the links to trace,
 * and `left` the nodes that VMs have just left.
 */
export function paintMark(pen, { vms, hub, links, left = [] }) {
  const { context, camera, palette } = pen;
  context.globalAlpha = 0.55;
  pen.block(0, 0, camera.width, camera.height, palette.card);
  context.globalAlpha = 1;

  links.forEach(link => pen.link(link, palette.mark, links.length > 100 ? 1 : 1.8));
  const { graph } = pen.scene;
  const relays = new Set(links.flatMap(link => [graph.source(link), graph.target(link)]));
  relays.forEach(node => pen.node(node, Math.max(camera.scale * 0.4, 3), { fill: palette.text }));

  const size = Math.max(camera.scale * 0.86, pen.scene.inRacks ? 5 : 13);
  if (hub !== undefined) pen.node(hub, size + 7, { stroke: palette.text, width: 2.5 });
  left.forEach(node => pen.node(node, size + 3, { stroke: palette.warn, width: 2 }));
  const isLabelled = size >= 10 && vms.size <= MOST_LABELS;
  for (const [node, count] of vms) {
    pen.node(node, size, { fill: palette.mark, stroke: palette.card });
    if (isLabelled) pen.label(`${count}`, ...pen.at(node), { colour: palette.card, size: Math.min(size - 2, 13), mayTouch: true });
  }
}

export function paintPointed(pen, element, colourOf) {
  const { graph } = pen.scene;
  if (!graph.isNode(element)) {
    pen.link(element, pen.palette.text, 3);
    return;
  }

  graph.linksAt[element].forEach(link => pen.link(link, colourOf(link), 1.5));
  pen.node(element, Math.max(pen.camera.scale, 7), { stroke: pen.palette.text, width: 2 });
}
