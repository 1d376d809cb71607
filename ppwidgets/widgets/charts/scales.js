// Linear and logarithmic axes with round ticks.

export function roundStep(span, count) {
  const rough = span / count;
  const power = 10 ** Math.floor(Math.log10(rough));
  return power * [1, 2, 5, 10].find((factor) => factor * power >= rough * 0.999);
}

export function numberText(value, digits = 4) {
  if (!Number.isFinite(value)) return "undefined";
  const size = Math.abs(value);
  const rounded = Number(value.toPrecision(digits));
  const text = size >= 1e6 || (size > 0 && size < 1e-4) ? rounded.toExponential() : `${rounded}`;
  return text.replace(/^-/, "−");
}

// The extent of the finite values, widened to half ticks so that it holds still during a drag.
export function roundExtent(arrays) {
  let [low, high] = [Infinity, -Infinity];
  for (const values of arrays) {
    for (const value of values) {
      if (!Number.isFinite(value)) continue;
      low = Math.min(low, value);
      high = Math.max(high, value);
    }
  }
  if (low > high) return [0, 1];
  if (high - low <= Math.abs(high) * 1e-9) {
    const margin = Math.abs(high) / 10 || 1;
    return [low - margin, high + margin];
  }
  const step = roundStep(high - low, 12);
  return [Math.floor(low / step) * step, Math.ceil(high / step) * step];
}

export function makeScale([low, high], [start, end], logarithmic = false) {
  const warp = logarithmic ? Math.log10 : (value) => value;
  const [from, span] = [warp(low), warp(high) - warp(low) || 1];
  const scale = (value) => start + ((warp(value) - from) / span) * (end - start);
  scale.invert = (pixel) => from + ((pixel - start) / (end - start)) * span;
  scale.ticks = (count) => {
    const step = logarithmic ? 1 : roundStep(span, Math.max(count, 2));
    const first = Math.ceil(from / step - 1e-9);
    const length = Math.floor((from + span) / step + 1e-9) - first + 1;
    const ticks = Array.from({ length }, (_, index) => (first + index) * step);
    return logarithmic ? ticks.map((power) => 10 ** power) : ticks;
  };
  return scale;
}
