// Unpacks the run into points. A point has a member for each track that holds something there.
const run = JSON.parse(byId("data").textContent);

/** The rows of a table: numbers if it has one column, and undefined where it has nothing. */
function rowsOf({ width, values }) {
  const text = atob(values);
  const numbers = Array.from(new Float32Array(new Uint8Array(text.length).map((_, i) => text.charCodeAt(i)).buffer));
  const rowAt = (start) => (width === 1 ? numbers[start] : numbers.slice(start, start + width));
  return Array.from({ length: numbers.length / width }, (_, i) => (Number.isNaN(numbers[i * width]) ? undefined : rowAt(i * width)));
}

const points = rowsOf(run.tracks.t).map((_, index) => ({ index }));
for (const [name, table] of Object.entries(run.tracks)) {
  rowsOf(table).forEach((row, i) => (points[i][name] = row));
}

const duration = Math.max(run.seconds, points.at(-1).t, 1e-3);
const OTHER_TINTS = 5;
const others = run.others.map((other, i) => ({ ...other, tint: other.isTruth ? "truth" : `other${(i - run.others[0].isTruth) % OTHER_TINTS}` }));
const truth = others.find((other) => other.isTruth);

/** Another attitude's roll, pitch and yaw. While heading is unknown, it is turned to start from our yaw. */
function otherAngles(point, { track }) {
  const [turn, drift] = [point[`${track}.turn`], point[`${track}.drift`]];
  if (!turn) return undefined;
  const halfOffset = drift === undefined ? 0 : -Math.atan2(turn[2], turn[3]) - radians(drift) / 2;
  return anglesOf(composed(composed([0, 0, Math.sin(halfOffset), Math.cos(halfOffset)], turn), point.mean));
}

for (const point of points) {
  point.angles = anglesOf(point.mean);
  point.otherAngles = others.map((other) => otherAngles(point, other));
  point.errors = truth && point[`${truth.track}.errors`];
  point.truth = point.errors && composed(point[`${truth.track}.turn`], point.mean);
}

const cloud = rowsOf(run.cloud).map(([t, ...row]) => ({ t, before: scaled(run.fieldFactor, row), after: scaled(run.fieldFactor, row.slice(3)) }));

/** The latest point at or before a time. */
const pointAt = (t) => points.findLast((point) => point.t <= t) ?? points[0];

/** A value at a point, or at one just before it, as a slow sensor has none at most points. */
function latest(point, value) {
  for (let i = point.index; i >= 0 && (i === point.index || point.t - points[i].t <= 1); i--) {
    if (value(points[i]) !== undefined) return value(points[i]);
  }
  return undefined;
}
