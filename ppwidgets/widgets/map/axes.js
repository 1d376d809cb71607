// Axes that hug the window, with coordinates written in full however large they are.

function roundStep(span, count) {
  const rough = span / count;
  const power = 10 ** Math.floor(Math.log10(rough));
  return power * [1, 2, 5, 10].find((factor) => factor * power >= rough * 0.999);
}

export const AXIS_ROOM = { left: 30, top: 3, right: 6, bottom: 18 };

// Labels up to `levelWidth` stand across the axis; wider ones run along it.
function ticks(context, low, high, scale, levelWidth = 0) {
  const pixels = (high - low) * scale;
  if (!(pixels > 0)) return [];
  let crowded = [];
  for (let spacing = Math.min(34, pixels); ; spacing *= 1.3) {
    const step = roundStep(spacing / scale, 1);
    const decimals = Math.min(Math.max(0, -Math.floor(Math.log10(step) + 1e-9)), 20);
    const first = Math.ceil(low / step - 1e-6);
    const length = Math.max(0, Math.floor(high / step + 1e-6) - first + 1);
    const list = Array.from({ length }, (_, index) => {
      const value = (first + index) * step;
      const text = value.toFixed(decimals).replace("-", "−");
      return { value, text, width: context.measureText(text).width };
    });
    const widest = Math.max(0, ...list.map((tick) => tick.width));
    if (!list.length) return crowded.slice(0, 1);
    const along = Math.max(widest + 14, 1.5 * widest + 4); // an end label may be pushed inward
    if (step * scale >= (widest <= levelWidth ? 20 : along)) return list;
    crowded = list;
  }
}

// `grid` spreads the axes over the whole map and rules it, for drawing a window.
export function paintAxes(context, view, bounds, theme, grid) {
  const { area } = view;
  const [from, to] = [view.place(area.left, area.bottom), view.place(area.right, area.top)];
  const seen = [from.x, from.y, to.x, to.y];
  const clamp = (value, axis) => Math.min(Math.max(value, seen[axis]), seen[axis + 2]);
  const [xmin, ymin, xmax, ymax] = grid ? seen : bounds.map((value, index) => clamp(value, index % 2));
  const left = Math.max(view.px(xmin) - 4, area.left);
  const bottom = Math.min(view.py(ymin) + 4, area.bottom);
  const [marks, rules] = [new Path2D(), new Path2D()];
  const line = (path, x0, y0, x1, y1) => {
    path.moveTo(Math.round(x0) + 0.5, Math.round(y0) + 0.5);
    path.lineTo(Math.round(x1) + 0.5, Math.round(y1) + 0.5);
  };
  Object.assign(context, { font: `10px ${theme.font}`, fillStyle: theme.muted, lineWidth: 1 });

  Object.assign(context, { textAlign: "center", textBaseline: "top" });
  for (const { value, text, width } of ticks(context, xmin, xmax, view.scale)) {
    const px = view.px(value);
    line(marks, px, bottom, px, bottom + 3);
    line(rules, px, area.top, px, bottom);
    const [least, most] = [width / 2 + 1, area.right + AXIS_ROOM.right - width / 2 - 1];
    context.fillText(text, Math.min(Math.max(px, least), most), bottom + 6);
  }

  const levelWidth = left - 5;
  const upward = ticks(context, ymin, ymax, view.scale, levelWidth);
  const isLevel = upward.every((tick) => tick.width <= levelWidth);
  context.textAlign = isLevel ? "right" : "center";
  context.textBaseline = isLevel ? "middle" : "bottom";
  for (const { value, text, width } of upward) {
    const py = view.py(value);
    line(marks, left - 3, py, left, py);
    line(rules, left, py, area.right, py);
    context.save();
    context.translate(left - 5, isLevel ? Math.max(py, 5) : Math.max(Math.min(py, bottom - width / 2), width / 2));
    if (!isLevel) context.rotate(-Math.PI / 2);
    context.fillText(text, 0, 0);
    context.restore();
  }
  context.strokeStyle = theme.muted;
  context.stroke(marks);
  if (!grid) return;
  context.globalAlpha = 0.15;
  context.stroke(rules);
  context.globalAlpha = 1;
}
