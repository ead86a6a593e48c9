// Lays out any graph so that distance on the page follows distance in hops: stress, lowered by stochastic gradient descent.
// A large graph keeps its links, and its distances to a few pivots, in place of all pairs. The same graph gives the same picture.

const MOST_TERMS = 300_000;
const FEWEST_PIVOTS = 8;
const ROUNDS = 30;
const HOP = 2.4;
const MARGIN = 1.1;
const MOST_STRETCH = 1.6;

export function freeLayout(graph, aspect) {
  const layout = { x: new Float32Array(graph.nodes.length), y: new Float32Array(graph.nodes.length), boxes: [], inRacks: false };
  const random = seeded();
  const hops = graph.unreached();
  const parts = graph.parts(graph.nodes).sort((a, b) => b.length - a.length).map(nodes => {
    const pivots = Math.min(nodes.length, Math.max(FEWEST_PIVOTS, Math.floor(MOST_TERMS / graph.nodes.length)));
    descend(layout, nodes, termsOf(graph, nodes, pivots, hops), random);
    separate(layout, nodes);
    return { nodes, ...align(layout, nodes) };
  });
  const { width, height } = pack(layout, parts, aspect);
  const stretch = Math.min(Math.max((aspect * height) / width, 1), MOST_STRETCH);
  return { ...layout, x: layout.x.map(at => stretch * at), width: stretch * width, height };
}

// Each term pulls `node` towards `length` away from `anchor`. Each next pivot is the node farthest from those before it.
function termsOf(graph, nodes, pivots, hops) {
  const terms = nodes.flatMap(node => graph.linksAt[node].map(link => ({ node, anchor: graph.across(link, node), length: 1, weight: 1 })));
  const nearest = nodes.map(() => Infinity);
  for (let taken = 0, anchor = nodes[0]; taken < pivots; taken++) {
    nodes.forEach(node => { hops[node] = -1; });
    graph.search([anchor], hops);
    let farthest = 0;
    nodes.forEach((node, index) => {
      const length = hops[node];

      // A pivot stands for the nodes around it, of which a near node sees only a few.
      if (length > 1) terms.push({ node, anchor, length, weight: Math.min(nodes.length / pivots, length) / length ** 2 });
      nearest[index] = Math.min(nearest[index], length);
      if (nearest[index] > nearest[farthest]) farthest = index;
    });
    anchor = nodes[farthest];
  }
  return terms;
}

function descend({ x, y }, nodes, terms, random) {
  nodes.forEach(node => { x[node] = random(); y[node] = random(); });
  for (let index = terms.length - 1; index > 0; index--) {
    const other = Math.floor(random() * (index + 1));
    [terms[index], terms[other]] = [terms[other], terms[index]];
  }

  const firstStep = 1 / terms.reduce((least, term) => Math.min(least, term.weight), 1);
  for (let round = 0; round < ROUNDS; round++) {
    const step = firstStep * (0.02 / firstStep) ** (round / (ROUNDS - 1));
    for (const { node, anchor, length, weight } of terms) {
      const dx = x[node] - x[anchor];
      const dy = y[node] - y[anchor];
      const apart = Math.sqrt(dx * dx + dy * dy) || 1;
      const pull = (Math.min(weight * step, 1) * (apart - HOP * length)) / apart;
      x[node] -= pull * dx;
      y[node] -= pull * dy;
    }
  }
}

// Where a graph is dense, hops leave too little room. It is spread out, and then each node takes the nearest free spot.
function separate({ x, y }, nodes) {
  const [middleX, middleY] = [mean(nodes, node => x[node]), mean(nodes, node => y[node])];
  const radius = Math.sqrt(mean(nodes, node => (x[node] - middleX) ** 2 + (y[node] - middleY) ** 2)) || 1;
  const stretch = Math.max(1, (0.8 * Math.sqrt(nodes.length)) / radius);
  const cells = new Map();
  const cellOf = (atX, atY) => Math.floor(atX) * 1e6 + Math.floor(atY);
  const isFree = (atX, atY) => [-1, 0, 1].every(right => [-1, 0, 1].every(down =>
    (cells.get(cellOf(atX + right, atY + down)) ?? []).every(other => Math.hypot(x[other] - atX, y[other] - atY) >= 1)));
  for (const node of nodes) {
    const [wantedX, wantedY] = [stretch * (x[node] - middleX), stretch * (y[node] - middleY)];
    let turn = 0;
    do {
      x[node] = wantedX + 0.3 * turn ** 0.75 * Math.cos(2.4 * turn);
      y[node] = wantedY + 0.3 * turn ** 0.75 * Math.sin(2.4 * turn);
      turn++;
    } while (!isFree(x[node], y[node]));
    const cell = cellOf(x[node], y[node]);
    cells.set(cell, [...(cells.get(cell) ?? []), node]);
  }
}

// Turns a part so that it is as low as it can be, and moves its corner to the origin.
function align({ x, y }, nodes) {
  const turns = Array.from({ length: 24 }, (_, step) => {
    const [cos, sin] = [Math.cos((step * Math.PI) / 24), Math.sin((step * Math.PI) / 24)];
    const heights = Float32Array.from(nodes, node => cos * y[node] - sin * x[node]).sort();
    return { cos, sin, height: heights.at(-1) - heights[0] };
  });
  const { cos, sin } = turns.reduce((best, turn) => (turn.height < best.height ? turn : best));
  nodes.forEach(node => { [x[node], y[node]] = [cos * x[node] + sin * y[node], cos * y[node] - sin * x[node]]; });
  const [width, height] = [x, y].map(axis => {
    const least = nodes.reduce((low, node) => Math.min(low, axis[node]), Infinity);
    nodes.forEach(node => { axis[node] += MARGIN - least; });
    return nodes.reduce((high, node) => Math.max(high, axis[node]), 0) + MARGIN;
  });
  return { width, height };
}

// Stacks the parts in columns as high as the page, largest first.
function pack({ x, y }, parts, aspect) {
  const area = parts.reduce((sum, part) => sum + part.width * part.height, 0);
  const room = parts.reduce((most, part) => Math.max(most, part.height), Math.sqrt(area / aspect));
  let [left, top, width, height] = [0, 0, 0, 0];
  for (const part of parts) {
    if (top + part.height > room) [left, top] = [width, 0];
    for (const node of part.nodes) {
      x[node] += left;
      y[node] += top;
    }
    top += part.height;
    [width, height] = [Math.max(width, left + part.width), Math.max(height, top)];
  }
  return { width, height };
}

const mean = (nodes, valueOf) => nodes.reduce((sum, node) => sum + valueOf(node), 0) / nodes.length;

function seeded() {
  let state = 1;
  return () => (state = (state * 48_271) % 2_147_483_647) / 2_147_483_647;
}
