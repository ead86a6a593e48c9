// Draws the shapes of a scene on a canvas, as a camera sees them.

export class Pen {
  #labelled = [];

  /** Clears the canvas. */
  constructor(canvas, scene, camera, palette) {
    Object.assign(this, { scene, camera, palette, context: canvas.getContext('2d') });
    [canvas.width, canvas.height] = [camera.width, camera.height].map(side => Math.round(side * devicePixelRatio));
    this.context.scale(devicePixelRatio, devicePixelRatio);
    this.context.lineCap = 'round';
  }

  sees(node) { return this.camera.sees(this.scene.x[node], this.scene.y[node]); }

  at(node) { return [this.camera.screenX(this.scene.x[node]), this.camera.screenY(this.scene.y[node])]; }

  /** Fills a rectangle on whole pixels, so that cells a few pixels wide stay sharp. */
  block(left, top, right, bottom, colour) {
    const snap = value => Math.round(value * devicePixelRatio) / devicePixelRatio;
    const least = 1 / devicePixelRatio;
    this.context.fillStyle = colour;
    this.context.fillRect(snap(left), snap(top), Math.max(snap(right) - snap(left), least), Math.max(snap(bottom) - snap(top), least));
  }

  /** A server is a square and a switch a disc, `size` pixels across. */
  node(node, size, { fill, stroke, width = 1 }) {
    const [x, y] = this.at(node);
    this.context.beginPath();
    this.context.roundRect(x - size / 2, y - size / 2, size, size, this.scene.graph.isServer[node] ? size / 6 : size / 2);
    this.finish({ fill, stroke, width });
  }

  link(link, stroke, width) {
    const [x0, y0, ...rest] = this.#onScreen(link);
    this.context.beginPath();
    this.context.moveTo(x0, y0);
    this.context.quadraticCurveTo(...rest);
    this.finish({ stroke, width });
  }

  cross(element, size, stroke) {
    const [x, y] = this.scene.graph.isNode(element) ? this.at(element) : this.#middleOf(element);
    this.context.beginPath();
    for (const slope of [-1, 1]) {
      this.context.moveTo(x - size / 2, y - (slope * size) / 2);
      this.context.lineTo(x + size / 2, y + (slope * size) / 2);
    }
    this.finish({ stroke: this.palette.card, width: 4 });
    this.finish({ stroke, width: 2 });
  }

  /** A slash through a node. */
  slash(node, size, stroke) {
    const [x, y] = this.at(node);
    this.context.beginPath();
    this.context.moveTo(x - size / 2, y + size / 2);
    this.context.lineTo(x + size / 2, y - size / 2);
    this.finish({ stroke: this.palette.card, width: 4 });
    this.finish({ stroke, width: 2 });
  }

  widthOf(text, size) { return Object.assign(this.context, { font: `${size}px ${this.palette.font}` }).measureText(text).width; }

  /** Writes a text centred on a point, unless it would cover an earlier one. */
  label(text, x, y, { colour, halo, size = 10, mayTouch = false }) {
    const half = this.widthOf(text, size) / 2 + 1;
    if (!mayTouch) {
      if (this.#labelled.some(other => Math.abs(other.x - x) < other.half + half && Math.abs(other.y - y) < size)) return;
      this.#labelled.push({ x, y, half });
    }

    const context = Object.assign(this.context, { textAlign: 'center', textBaseline: 'middle' });
    if (halo) Object.assign(context, { strokeStyle: halo, lineWidth: 3, lineJoin: 'round' }).strokeText(text, x, y);
    Object.assign(context, { fillStyle: colour }).fillText(text, x, y);
  }

  finish({ fill, stroke, width }) {
    if (fill) Object.assign(this.context, { fillStyle: fill }).fill();
    if (stroke) Object.assign(this.context, { strokeStyle: stroke, lineWidth: width }).stroke();
  }

  #onScreen(link) {
    return this.scene.curveOf(link).map((value, index) => (index % 2 ? this.camera.screenY(value) : this.camera.screenX(value)));
  }

  #middleOf(link) {
    const [x0, y0, controlX, controlY, x1, y1] = this.#onScreen(link);
    return [(x0 + 2 * controlX + x1) / 4, (y0 + 2 * controlY + y1) / 4];
  }
}
