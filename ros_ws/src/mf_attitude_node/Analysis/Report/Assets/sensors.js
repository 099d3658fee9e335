// What became of each sensor's readings, and its innovations. The words and the bars come from the same counts.

/** In the order of their bars from the bottom up. The codes are SensorUse.msg's constants. */
const SENSOR_STATES = [
  { code: 1, label: "used", tint: "good" },
  { code: 2, label: "waiting", tint: "idle" },
  { code: 3, label: "disturbed", tint: "warn", isSetAside: true },
  { code: 4, label: "outlier", tint: "bad", isSetAside: true },
  { code: 5, label: "invalid", tint: "odd" },
  { code: 6, label: "dropped", tint: "ink" },
  { code: 7, label: "silent", tint: "faint" },
];

/** In pixels, so that one bad reading among thousands still shows. */
const THINNEST_BAR = 1;

const statesOf = (sensor) => SENSOR_STATES.filter(({ code }) => run.tracks[`sensor${sensor}.${code}`]);

/** The share of the readings at some points that met each state which they hold. Without readings, the states share alike. */
function sharesOf(sensor, somePoints) {
  const counted = statesOf(sensor).flatMap((state) => {
    const track = `sensor${sensor}.${state.code}`;
    const counts = somePoints.map((point) => point[track]).filter(Number.isFinite);
    return counts.length ? [{ ...state, count: counts.reduce((total, count) => total + count) }] : [];
  });
  const total = counted.reduce((all, { count }) => all + count, 0);
  return counted.map((state) => ({ ...state, share: total ? state.count / total : 1 / counted.length }));
}

function wordShares(sensor) {
  const shares = sharesOf(sensor, points).filter(({ count }) => count > 0);
  const setAside = shares.filter(({ isSetAside }) => isSetAside).reduce((total, { share }) => total + share, 0);
  const parts = [...shares.filter(({ isSetAside }) => !isSetAside), { label: "set aside", share: setAside }];
  const notable = parts.filter(({ share }) => share > 0).sort((a, b) => b.share - a.share);
  return notable.map(({ label, share }) => `${percent(share)} ${label}`).join(", ");
}

/** The points in view, in columns at least a pixel wide. */
function columnsOf(frame) {
  const columns = [];
  for (const point of frame.points) {
    const left = Math.round(frame.x(point.t));
    if (columns.at(-1)?.left !== left) columns.push({ left, points: [] });
    columns.at(-1).points.push(point);
  }
  return columns.map((column, i) => ({ ...column, width: (columns[i + 1]?.left ?? frame.right) - column.left }));
}

function usePlot(name, sensor) {
  return {
    title: name,
    remark: wordShares(sensor),
    height: 30,
    draw(frame) {
      const y = frame.scale(0, 1, []);
      const bars = new Map(SENSOR_STATES.map(({ tint }) => [tint, []]));
      for (const column of columnsOf(frame)) {
        let below = 0;
        for (const { tint, share } of sharesOf(sensor, column.points)) {
          below += share;
          bars.get(tint).push([column.left, y(below), column.width, Math.max(y(0) - y(share), THINNEST_BAR)]);
        }
      }
      bars.forEach((boxes, tint) => frame.pen.boxes(boxes, tint));
    },
    read: (now) => sharesOf(sensor, [now]).map(({ label }) => label).join(", ") || "no data",
  };
}

function innovationPlot(sensor) {
  const [low, high] = [0.01, 30];
  const track = `sensor${sensor}.ratio`;
  const overBound = (point) => point[track] && Math.sqrt(point[track]);
  return {
    remark: "innovation ÷ bound",
    height: 76,
    draw(frame) {
      const y = frame.logScale(low, high);
      frame.pen.boxes([[frame.left, y(1), frame.right - frame.left, frame.bottom - y(1)]], "estimate", 0.12);
      frame.curve(y, (point) => overBound(point) && clamp(overBound(point), 1.1 * low, high / 1.1), "estimate", { width: 1 });
    },
    read: (now) => (latest(now, overBound) === undefined ? "not tested" : rounded(latest(now, overBound), 2)),
  };
}

const sensorPlots = () => run.sensors.flatMap((name, sensor) => [
  ...(statesOf(sensor).length ? [usePlot(name, sensor)] : []),
  ...(run.tracks[`sensor${sensor}.ratio`] ? [innovationPlot(sensor)] : []),
]);
