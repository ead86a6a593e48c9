// Which part of a scene is in view, and the wheel, drag and keys that move it.

import { byId } from './dom.js';

const MARGIN = 6;
const LARGEST_FITTED = 40;
const LARGEST = 90;
const CLICK_SLACK = 4;

export class Camera {
  /** Pixels to a unit of the scene. */
  scale = 1;
  isFitted = true;
  width = 0;
  height = 0;
  #left = 0;
  #top = 0;
  #scene = { width: 1, height: 1 };

  constructor(element, { moved, clicked }) {
    Object.assign(this, { element, moved });
    element.addEventListener('wheel', event => {
      // At the widest view the wheel goes on to scroll the page.
      if (event.deltaY < 0 || !this.isFitted) event.preventDefault();
      this.#zoom(Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002)), ...this.pointOf(event));
    }, { passive: false });
    element.addEventListener('pointerdown', down => down.button === 0 && this.#drag(down, clicked));
    element.addEventListener('keydown', event => this.#press(event));
    byId('zoom-in').addEventListener('click', () => this.#zoom(1.6));
    byId('zoom-out').addEventListener('click', () => this.#zoom(1 / 1.6));
    byId('zoom-fit').addEventListener('click', () => this.fit());
  }

  get #fitted() {
    const [across, down] = [(this.width - 2 * MARGIN) / this.#scene.width, (this.height - 2 * MARGIN) / this.#scene.height];
    return Math.max(Math.min(across, down, LARGEST_FITTED), 0.01);
  }

  screenX(x) { return this.#left + x * this.scale; }

  screenY(y) { return this.#top + y * this.scale; }

  toScene(x, y) { return [(x - this.#left) / this.scale, (y - this.#top) / this.scale]; }

  sees(x, y) {
    const [atX, atY] = [this.screenX(x), this.screenY(y)];
    return atX > -this.scale && atY > -this.scale && atX < this.width + this.scale && atY < this.height + this.scale;
  }

  pointOf(event) {
    const { left, top } = this.element.getBoundingClientRect();
    return [event.clientX - left, event.clientY - top];
  }

  fit(scene = this.#scene) {
    this.#scene = scene;
    this.#set(0, 0, 0);
  }

  /** Follows a change in the element's size. */
  resize() { this.#set(this.isFitted ? 0 : this.scale, this.#left, this.#top); }

  /** Shows a rectangle of the scene, at no more than the given scale. */
  frame(left, top, right, bottom, scale) {
    scale = Math.max(Math.min(scale, this.width / (right - left + 12), this.height / (bottom - top + 12)), this.#fitted);
    this.#set(scale, (this.width - (left + right) * scale) / 2, (this.height - (top + bottom) * scale) / 2);
  }

  #zoom(factor, x = this.width / 2, y = this.height / 2) {
    const scale = Math.min(Math.max(this.scale * factor, this.#fitted), LARGEST);
    this.#set(scale, x - ((x - this.#left) * scale) / this.scale, y - ((y - this.#top) * scale) / this.scale);
  }

  #pan(right, down) { this.#set(this.scale, this.#left + right, this.#top + down); }

  // A side that fits is centred, and one that does not cannot be dragged out of view.
  #set(scale, left, top) {
    const keep = (offset, spare) => (spare >= 0 ? spare / 2 : Math.min(Math.max(offset, spare - MARGIN), MARGIN));
    [this.width, this.height] = [this.element.clientWidth, this.element.clientHeight];
    this.isFitted = scale <= this.#fitted;
    this.scale = Math.max(scale, this.#fitted);
    this.#left = keep(left, this.width - this.#scene.width * this.scale);
    this.#top = keep(top, this.height - this.#scene.height * this.scale);
    this.moved();
  }

  #drag(down, clicked) {
    const ended = new AbortController();
    const on = (type, listener) => this.element.addEventListener(type, listener, { signal: ended.signal });
    let [last, travelled] = [down, 0];
    this.element.setPointerCapture(down.pointerId);
    on('pointermove', move => {
      const [right, lower] = [move.clientX - last.clientX, move.clientY - last.clientY];
      [last, travelled] = [move, travelled + Math.hypot(right, lower)];
      this.#pan(right, lower);
    });
    on('pointerup', up => travelled < CLICK_SLACK && clicked(...this.pointOf(up)));
    on('lostpointercapture', () => ended.abort());
  }

  #press(event) {
    const action = {
      '+': () => this.#zoom(1.6),
      '-': () => this.#zoom(1 / 1.6),
      0: () => this.fit(),
      ArrowLeft: () => this.#pan(60, 0),
      ArrowRight: () => this.#pan(-60, 0),
      ArrowUp: () => this.#pan(0, 60),
      ArrowDown: () => this.#pan(0, -60),
    }[event.key];
    if (action && !event.ctrlKey && !event.metaKey && !event.altKey) {
      event.preventDefault();
      action();
    }
  }
}
