// Lays out a structure: each group is a box of racks under their switches, and the core runs across the boxes.
// With an even number of rows the core is in the middle, and the lower boxes are turned to face it. A server is one unit wide.

const PADDING = 0.45;
const GAP = 0.6;

// From a rack's switches to its first servers, with room for their names between.
const HEAD_ROOM = 1.7;

// Up to this many racks are made wide enough for their names, at about this many letters to a unit. More are named on zooming in.
const MOST_NAMED_RACKS = 60;
const LETTERS_IN_UNIT = 4;
const WIDEST_NAME = 4;

export function tieredLayout(graph, structure, aspect) {
  const plan = bestPlan(graph, structure, aspect);

  // Height to spare goes to the band that the long links cross.
  const spare = plan.band && Math.min(Math.max(plan.width / aspect - plan.height, 0), plan.width / 12);
  const band = plan.band + spare;
  const layout = {
    x: new Float32Array(graph.nodes.length),
    y: new Float32Array(graph.nodes.length),

    // For a switch, the width that its name may take and the side that it goes on.
    nameRoom: new Float32Array(graph.nodes.length),
    nameSide: new Int8Array(graph.nodes.length),
    racks: structure.groups.flatMap(group => group.racks),
    width: plan.width,
    height: plan.height + spare,
    boxes: [],
    inRacks: true,
    band,
  };

  let top = 0;
  const placeCore = () => {
    const rows = plan.coreRows;
    layout.coreAt = top;
    rows.forEach((nodes, row) => spread(layout, nodes, 0, plan.width, top + (band * (row + plan.lead)) / (rows.length + 1), -1));
    top += band;
  };
  plan.rows.forEach((boxes, row) => {
    if (row === plan.rowsAboveCore) placeCore();
    let left = (plan.width - widthOf(boxes)) / 2;
    for (const box of boxes) {
      const frame = { left, top, width: box.width, height: plan.rowHeight };
      placeGroup(layout, box, frame, row < plan.rowsAboveCore);
      layout.boxes.push(frame);
      left += box.width + GAP;
    }
    top += plan.rowHeight + (row + 1 === plan.rowsAboveCore ? 0 : GAP);
  });
  return layout;
}

// Tries each number of rows and some depths of rack, and keeps the plan that draws a server largest.
function bestPlan(graph, structure, aspect) {
  const racks = structure.groups.flatMap(group => group.racks);
  const nameWidth = head => Math.min(Math.floor(graph.ids[head].length / LETTERS_IN_UNIT + 0.75), WIDEST_NAME);
  const leastWidth = ({ heads }) =>
    Math.max(heads.length * (heads.length && heads.length <= 2 && racks.length <= MOST_NAMED_RACKS ? nameWidth(heads[0]) : 1), 1);
  const deepest = racks.reduce((most, rack) => Math.max(most, rack.servers.length), 1);
  const plans = [1, 2, 3, 4, 6, 8, 12, 24, 48, 96].flatMap(folds => {
    const boxes = structure.groups.map(group => measure(group, Math.ceil(deepest / folds), leastWidth));
    const mostRows = Math.min(boxes.length, 2 * Math.ceil(Math.sqrt(boxes.length)));

    // A rack reads best as one column, so folding it has to gain much.
    return Array.from({ length: mostRows }, (_, rows) => ({ ...arrange(structure.core, boxes, rows + 1), cost: folds > 1 ? 1.25 : 1 }));
  });
  const size = plan => plan.cost * Math.max(plan.width / aspect, plan.height) * (plan.isRagged ? 1.1 : 1);
  return plans.reduce((best, plan) => (size(plan) < size(best) ? plan : best));
}

function measure(group, depth, leastWidth) {
  const columns = group.racks.map(rack => Math.max(Math.ceil(rack.servers.length / depth), leastWidth(rack)));
  const rackDepth = group.racks.reduce((most, rack, index) => Math.max(most, Math.ceil(rack.servers.length / columns[index])), 1);
  const rackGap = columns.some(count => count > 1) ? 0.4 : 0;
  const racksWidth = columns.reduce((sum, count) => sum + count + rackGap, -rackGap);
  const upper = group.upper.flatMap(tier => chunks(tier, Math.ceil(racksWidth)));
  const sideWidth = Math.ceil(group.crossing.length / rackDepth);
  const tierGap = Math.min(Math.max(1.9, racksWidth / 8), 3);
  const width = racksWidth + (sideWidth ? sideWidth + 0.2 : 0) + 2 * PADDING;
  const height = upper.length * tierGap + HEAD_ROOM + rackDepth + 2 * PADDING;
  return { group, columns, rackDepth, rackGap, racksWidth, upper, tierGap, width, height };
}

function arrange(core, boxes, rowCount) {
  const rows = chunks(boxes, Math.ceil(boxes.length / rowCount));
  const width = rows.reduce((most, row) => Math.max(most, widthOf(row)), 1);
  const rowHeight = boxes.reduce((most, box) => Math.max(most, box.height), 1);
  const coreRows = core.flatMap(tier => chunks(tier, Math.floor(width)));
  const rowsAboveCore = rows.length % 2 ? 0 : rows.length / 2;
  const reach = Math.min(Math.max(2, width / 16), 4);
  const band = coreRows.length ? reach * (rowsAboveCore ? 1.5 : 1) + 1.5 * (coreRows.length - 1) : boxes.length > 1 ? 2 : 0;
  const height = band + rows.length * (rowHeight + GAP) - GAP * (rowsAboveCore ? 2 : 1);
  const lead = rowsAboveCore ? 1 : 0.4;
  return { rows, width, height, rowHeight, coreRows, rowsAboveCore, band, lead, isRagged: rows.at(-1).length < rows[0].length };
}

function placeGroup(layout, box, frame, isTurned) {
  const level = offset => frame.top + (isTurned ? frame.height - PADDING - offset : PADDING + offset);
  const inward = isTurned ? -1 : 1;
  let left = frame.left + PADDING;
  box.upper.forEach((nodes, row) => spread(layout, nodes, left, box.racksWidth, level(0.5 + row * box.tierGap), inward));

  const headAt = 0.5 + box.upper.length * box.tierGap;
  const placeGrid = (nodes, columns) => nodes.forEach((node, index) => {
    layout.x[node] = left + 0.5 + (index % columns);

    // Servers read from the top in a turned box too.
    const row = Math.floor(index / columns);
    layout.y[node] = level(headAt + HEAD_ROOM + (isTurned ? Math.ceil(nodes.length / columns) - 1 - row : row));
  });
  box.group.racks.forEach((rack, index) => {
    spread(layout, rack.heads, left, box.columns[index], level(headAt), inward);
    placeGrid(rack.servers, box.columns[index]);
    left += box.columns[index] + box.rackGap;
  });
  left += 0.2 - box.rackGap;
  placeGrid(box.group.crossing, Math.ceil(box.group.crossing.length / box.rackDepth));
}

function spread(layout, nodes, left, width, y, nameSide) {
  nodes.forEach((node, index) => {
    layout.x[node] = left + (width * (index + 0.5)) / nodes.length;
    layout.y[node] = y;
    layout.nameRoom[node] = width / nodes.length;
    layout.nameSide[node] = nameSide;
  });
}

const widthOf = boxes => boxes.reduce((sum, box) => sum + box.width + GAP, -GAP);

/** As few runs of at most `most` items as there can be, of even length. */
function chunks(items, most) {
  const size = Math.ceil(items.length / Math.ceil(items.length / most));
  return Array.from({ length: Math.ceil(items.length / size) }, (_, index) => items.slice(index * size, (index + 1) * size));
}
