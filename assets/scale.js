// Between a slider's position, from 0 to 1, and its value. `Number` in fields.py does the same.
const SCALES = {
  linear: [(value) => value, (along) => along],
  log: [Math.log, Math.exp],
  log1p: [Math.log1p, Math.expm1],
  sqrt: [Math.sqrt, (root) => root * root],
};

export function positionOf(input, value) {
  const { low, high, scale } = input.dataset;
  const [along] = SCALES[scale];
  return (along(+value) - along(+low)) / (along(+high) - along(+low));
}

/** Return the value at `position`, rounded so that it reads well in a box and in a link. */
export function valueAt(input, position) {
  const { low, high, scale } = input.dataset;
  if (position <= 0 || position >= 1) return position <= 0 ? +low : +high;
  const [along, back] = SCALES[scale];
  const value = back(along(+low) + position * (along(+high) - along(+low)));
  if ("whole" in input.dataset) return Math.round(value);
  const size = { linear: 0.3 * (high - low), log1p: 1 + value }[scale] ?? value;
  const decimals = 2 - Math.floor(Math.log10(size));
  const rounded = decimals > 0 ? +value.toFixed(decimals) : +value.toPrecision(3);
  return Math.min(+high, Math.max(+low, rounded)) + 0;
}
