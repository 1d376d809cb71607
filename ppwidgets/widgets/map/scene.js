// The window and points as the browser holds them: a copy, in which edits show before Python answers.

export const NO_TYPE = -1;

function decode(view, Type) {
  return view && new Type(view.buffer.slice(view.byteOffset, view.byteOffset + view.byteLength));
}

function crossesOddly(ring, x, y) {
  let odd = false;
  for (let i = 0, j = ring.length - 2; i < ring.length; j = i, i += 2) {
    const [ax, ay, bx, by] = [ring[i], ring[i + 1], ring[j], ring[j + 1]];
    if (ay > y !== by > y && x < ax + ((bx - ax) * (y - ay)) / (by - ay)) odd = !odd;
  }
  return odd;
}

export function ringsOf(outline) {
  return outline.rings.map((ring) => decode(ring, Float64Array));
}

export class Scene {
  constructor(outline, points) {
    Object.assign(this, outline, points);
    this.rings = ringsOf(outline);
    this.xy = decode(points.xy, Float64Array);
    this.ids = decode(points.ids, Float64Array);
    this.codes = decode(points.codes, Int16Array);
    this.kept = decode(points.kept, Uint8Array);
    this.sizes = decode(points.sizes, Float64Array);
    this.length = this.ids.length;
    this.added = [];
  }

  contains({ x, y }) {
    if (this.circle) return Math.hypot(x - this.circle[0], y - this.circle[1]) <= this.circle[2];
    return this.rings.filter((ring) => crossesOddly(ring, x, y)).length % 2 === 1;
  }

  place(row) {
    return { x: this.xy[2 * row], y: this.xy[2 * row + 1] };
  }

  // The ids increase along the rows.
  move(id, { x, y }) {
    let [row, end] = [0, this.length];
    while (row < end) {
      const middle = (row + end) >> 1;
      if (this.ids[middle] < id) row = middle + 1;
      else end = middle;
    }
    if (this.ids[row] === id) this.xy.set([x, y], 2 * row);
  }

  erase(id) {
    this.move(id, { x: NaN, y: NaN });
  }

  // The rows that pass the filter and are within reach of a place.
  within({ x, y }, reach) {
    const rows = [];
    for (let row = 0; row < this.length; row++) {
      const squared = (this.xy[2 * row] - x) ** 2 + (this.xy[2 * row + 1] - y) ** 2;
      if (this.kept[row] && squared <= reach * reach) rows.push(row);
    }
    return rows;
  }

  // The nearest such row, or undefined.
  nearest({ x, y }, reach = Infinity) {
    let [best, least] = [undefined, reach * reach];
    for (let row = 0; row < this.length; row++) {
      const squared = (this.xy[2 * row] - x) ** 2 + (this.xy[2 * row + 1] - y) ** 2;
      if (this.kept[row] && squared <= least) [best, least] = [row, squared];
    }
    return best;
  }
}

export function sceneOf(model) {
  const [outline, points] = [model.get("_outline"), model.get("_points")];
  return outline.rings && points.xy ? new Scene(outline, points) : null;
}
