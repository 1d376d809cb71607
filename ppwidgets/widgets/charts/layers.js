// Turns the layers of a scene into SVG.

export function svgNode(tag, attributes = {}, text = "") {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  if (text) node.textContent = text;
  return node;
}

// Arrays arrive as bytes of float64, which need not be aligned.
export function decodeLayer(layer) {
  const decode = (value) =>
    ArrayBuffer.isView(value)
      ? new Float64Array(value.buffer.slice(value.byteOffset, value.byteOffset + value.byteLength))
      : value;
  return Object.fromEntries(Object.entries(layer).map(([key, value]) => [key, decode(value)]));
}

// The stretches of indices at which every one of the arrays is finite.
function finiteRuns(...arrays) {
  const runs = [[]];
  arrays[0].forEach((_, index) => {
    if (arrays.every((values) => Number.isFinite(values[index]))) runs.at(-1).push(index);
    else if (runs.at(-1).length) runs.push([]);
  });
  return runs.filter((run) => run.length);
}

const PATHS = {
  line: ({ x, y }, at) =>
    finiteRuns(x, y).map((run) => `M${run.map((k) => at(x[k], y[k])).join("L")}h0`),
  points: ({ x, y }, at) =>
    finiteRuns(x, y).flatMap((run) => run.map((k) => `M${at(x[k], y[k])}h0`)),
  band: ({ x, lower, upper }, at, box) =>
    finiteRuns(x, lower.map(Math.atan), upper.map(Math.atan)).map((run) => {
      const edge = (values) => run.map((k) => at(x[k], box.clamp(values[k])));
      return `M${[...edge(upper), ...edge(lower).reverse()].join("L")}Z`;
    }),
  bars: ({ x, y }, at) =>
    Array.from(y, (height, k) =>
      height ? `M${at(x[k], 0)}L${at(x[k], height)}L${at(x[k + 1], height)}L${at(x[k + 1], 0)}Z` : "",
    ),
  rule: ({ x }, at, box) => Array.from(x, (value) => `M${at(value, box.low)}L${at(value, box.high)}`),
  arrow: ({ x }, at, box) => [`M${at(x[0], box.low)}m-40 -40h38m-10 -8l10 8l-10 8`],
};

export function layerClass({ kind, style }) {
  return `ppw-chart-${kind} ppw-ink-${style}`;
}

export function drawLayer(layer, scaleX, scaleY, [low, high]) {
  const at = (x, y) => `${scaleX(x).toFixed(1)} ${scaleY(y).toFixed(1)}`;
  const box = { low, high, clamp: (value) => Math.min(Math.max(value, low), high) };
  const d = PATHS[layer.kind](layer, at, box).join("");
  return svgNode("path", { d, class: layerClass(layer), "data-layer": layer.name });
}

const SWATCHES = { line: "M2 6H22", points: "M12 6h0", rule: "M12 0V12", arrow: "M3 6H21m-5 -4l5 4l-5 4" };

export function legendEntry(layer) {
  const swatch = svgNode("svg", { width: 24, height: 12, "aria-hidden": true });
  const d = SWATCHES[layer.kind] ?? "M2 1H22V11H2Z";
  swatch.append(svgNode("path", { d, class: layerClass(layer) }));
  const entry = document.createElement("span");
  entry.append(swatch, layer.label);
  return entry;
}
