// From the plot's coordinates to pixels, with one scale for both axes.

const ZOOM_LIMITS = [1 / 8, 1e5];

export class Viewport {
  area = { left: 0, top: 0, right: 1, bottom: 1 };
  center = { x: 0, y: 0 };
  scale = 1;
  fitted = true;
  slack = 0; // room around a fitted window, as a share of its size
  #fittedScale = 1;

  layOut(area, [xmin, ymin, xmax, ymax]) {
    this.area = area;
    const [across, down] = [area.right - area.left - 10, area.bottom - area.top - 10];
    const tight = Math.min(Math.max(across, 1) / (xmax - xmin), Math.max(down, 1) / (ymax - ymin));
    this.#fittedScale = tight / (1 + 2 * this.slack);
    if (!this.fitted) return;
    this.scale = this.#fittedScale;
    this.center = { x: (xmin + xmax) / 2, y: (ymin + ymax) / 2 };
  }

  px(x) {
    return (this.area.left + this.area.right) / 2 + (x - this.center.x) * this.scale;
  }

  py(y) {
    return (this.area.top + this.area.bottom) / 2 - (y - this.center.y) * this.scale;
  }

  place(px, py) {
    const { x, y } = this.center;
    return { x: x + (px - this.px(x)) / this.scale, y: y - (py - this.py(y)) / this.scale };
  }

  pixelsBetween(first, second) {
    return Math.hypot(first.x - second.x, first.y - second.y) * this.scale;
  }

  shows({ x, y }) {
    const [px, py, { left, top, right, bottom }] = [this.px(x), this.py(y), this.area];
    return px >= left && px <= right && py >= top && py <= bottom;
  }

  // The roundest number that is within a pixel or so of this one.
  round(value) {
    const decimals = -Math.floor(Math.log10(2.5 / this.scale));
    if (decimals > 0) return Number(value.toFixed(Math.min(decimals, 100)));
    return Math.round(value / 10 ** -decimals) * 10 ** -decimals;
  }

  pan(dx, dy) {
    this.center = { x: this.center.x + dx, y: this.center.y + dy };
    this.fitted = false;
  }

  zoom(factor, about = this.center) {
    const [least, most] = ZOOM_LIMITS.map((limit) => limit * this.#fittedScale);
    const scale = Math.min(Math.max(this.scale * factor, least), most);
    const pull = 1 - this.scale / scale;
    this.pan((about.x - this.center.x) * pull, (about.y - this.center.y) * pull);
    this.scale = scale;
  }
}
