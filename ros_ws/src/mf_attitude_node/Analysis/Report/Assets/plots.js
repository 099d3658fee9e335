// Plots against time. Each is a function of a frame, which knows the visible points and where things go.
const MARGIN = { left: 52, right: 8, top: 19, bottom: 8, axis: 20 };

// In the order of SensorUse.msg's constants. A later one is drawn over an earlier one.
const SENSOR_STATES = [
  ["no data", "grid"], ["used", "good"], ["waiting", "idle"], ["disturbed", "warn"],
  ["outlier", "bad"], ["invalid", "odd"], ["dropped", "ink"], ["silent", "faint"],
];

function ticks(low, high, count) {
  const step = roundUp((high - low) / count);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) => Number(((first + i) * step).toPrecision(10)));
}

/** Draws the time axis and the gaps, and gives the frame. */
function frameOf(pen, points, [begin, end], hasAxis) {
  const [left, right, top, bottom] = [MARGIN.left, pen.width - MARGIN.right, MARGIN.top, pen.height - (hasAxis ? MARGIN.axis : MARGIN.bottom)];
  const x = (t) => left + ((t - begin) / (end - begin)) * (right - left);
  const visible = points.filter((point, i) => (points[i + 1] ?? point).t >= begin && (points[i - 1] ?? point).t <= end);
  for (const t of ticks(begin, end, (right - left) / 70)) {
    pen.line([[x(t), top], [x(t), bottom]], "grid");
    if (hasAxis) pen.text(`${t} s`, Math.min(x(t), right - 10), bottom + 11);
  }
  return {
    pen, points: visible, x, left, right, top, bottom,
    title: (name, value) => {
      pen.text(name, left, 8, "ink", "left", "600 12px");
      pen.text(value, right, 8, "faint", "right", "12px");
    },
    /** Draws the value axis, confines the pen to the plot, and gives the height of a value. */
    scale(low, high, marks = ticks(low, high, 4), warp = (value) => value) {
      const y = (value) => bottom - ((warp(value) - warp(low)) / (warp(high) - warp(low))) * (bottom - top);
      for (const mark of marks) {
        pen.line([[left, y(mark)], [right, y(mark)]], "grid");
        pen.text(mark, left - 6, clamp(y(mark), 6, pen.height - 6), "faint", "right");
      }
      pen.context.beginPath();
      pen.context.rect(left, top, right - left, bottom - top);
      pen.context.clip();
      return y;
    },
    /** The runs of points that a line may join: it stops at a gap, and where an angle wraps. */
    runs(value, largestStep = Infinity) {
      const runs = [];
      let previous;
      for (const point of visible.filter((candidate) => value(candidate) !== undefined)) {
        const skipsMany = previous && point.index - previous.index > 1 && point.t - previous.t > 0.5;
        if (!previous || skipsMany || point.gap || Math.abs(value(point) - value(previous)) > largestStep) runs.push([]);
        runs.at(-1).push((previous = point));
      }
      return runs;
    },
    curve(y, value, name, width, largestStep, alpha) {
      const dash = (run) => (run.length > 1 ? [] : [[x(run[0].t) + 2, y(value(run[0]))]]);
      pen.line(this.runs(value, largestStep).flatMap((run) => [...run.map((p) => [x(p.t), y(value(p))]), ...dash(run), null]), name, width, alpha);
    },
    band(y, centre, low, high) {
      for (const run of this.runs(centre, 180)) {
        pen.area([...run.map((p) => [x(p.t), y(high(p))]), ...run.reverse().map((p) => [x(p.t), y(low(p))])], "estimate", 0.2);
      }
    },
  };
}

/** The value that a share of the points stay below, so that the first moments' wide belief does not set the scale. */
const quantile = (values, share) => values.filter(Number.isFinite).sort((a, b) => a - b).find((_, i, all) => i + 1 >= share * all.length) ?? 0;
const wrapped = (degrees) => degrees - 360 * Math.round(degrees / 360);

function plotAngle(frame, axis, now, isCentred) {
  const isRelative = (point) => axis === 2 && !point.headingKnown;
  const centre = (point) => (isCentred ? 0 : point.angles[axis]);
  const band = (point) => (isRelative(point) && !isCentred ? 0 : point.bands[axis]);
  const truth = (point) => (point.truth && !isRelative(point) ? wrapped(point.trueAngles[axis] - point.angles[axis] + centre(point)) : undefined);
  frame.title(`${["Roll", "Pitch", "Yaw"][axis]}, °`, fixed(now.angles[axis], 2) + (isRelative(now) ? "° from the start; heading is unknown" : `° ± ${brief(now.bands[axis])}°`));

  const values = frame.points.flatMap((point) => [centre(point), isCentred ? undefined : truth(point)]);
  const spread = Math.max(quantile(frame.points.map(band), 0.8), isCentred ? quantile(frame.points.map((p) => Math.abs(truth(p))), 0.95) : 0);
  const [low, high] = [quantile(values, 0.002), quantile(values, 0.998)];
  const room = Math.max(1.4 * Math.min(spread, 130), 0.05 * (high - low), 0.01);
  const [bottom, top] = [Math.max(low - room, -190), Math.min(high + room, 190)];
  const y = frame.scale(bottom, top, top - bottom > 250 ? [-180, -90, 0, 90, 180].filter((mark) => mark > bottom && mark < top) : undefined);
  frame.band(y, centre, (point) => centre(point) - band(point), (point) => centre(point) + band(point));
  frame.curve(y, truth, "truth", isCentred ? 1.1 : 4, 180, isCentred ? 1 : 0.5);
  frame.curve(y, centre, "estimate", 1.4, 180);
}

function plotError(frame, part, now) {
  const isMeasured = (point) => part === 0 || point.headingKnown;
  const error = (point) => (isMeasured(point) ? point.errors?.[part] : undefined);
  const reading = `${error(now) === undefined ? "" : `${brief(error(now))}°, `}95% within ${brief(now.bounds[part])}°`;
  frame.title(`${["Tilt", "Heading"][part]}, °`, isMeasured(now) ? reading : "unknown");

  const bounds = frame.points.map((point) => point.bounds[part]);
  const low = 10 ** Math.floor(Math.log10(Math.max(Math.min(...bounds.map((bound) => bound / 2), quantile(frame.points.map(error), 0.25) || Infinity), 1e-4)));
  const high = Math.max(1.5 * Math.max(...bounds, ...frame.points.map((point) => error(point) ?? 0)), 10 * low);
  const marks = [0.0001, 0.001, 0.01, 0.1, 1, 10, 100].filter((mark) => mark >= 0.99 * low && mark <= high);
  const y = frame.scale(low, high, marks, (value) => Math.log(Math.max(value, low)));
  frame.band(y, () => 0, () => low, (point) => point.bounds[part]);
  frame.curve(y, error, "truth", 1.1);
}

function plotBias(frame, now) {
  const values = frame.points.flatMap((point) => point.bias);
  frame.title("rad/s", values.some(Boolean) ? now.bias.map((value, axis) => `${AXIS_NAMES[axis]} ${fixed(value, 4)}`).join("    ") : "none was learnt");
  const [low, high] = [quantile(values, 0.005), quantile(values, 0.995)];
  const room = Math.max(0.15 * (high - low), 2e-4);
  const y = frame.scale(low - room, high + room);
  AXIS_NAMES.forEach((name, axis) => frame.curve(y, (point) => point.bias[axis], name, 1.5));
}

function plotSensor(frame, name, sensor, now) {
  const has = (point, state) => point.states[sensor] & (1 << state);
  frame.title(name, SENSOR_STATES.filter((_, state) => has(now, state)).map(([label]) => label).join(", "));
  frame.scale(0, 1, []);
  SENSOR_STATES.forEach(([, tint], state) => {
    // Where a point holds both use and a fault, the fault takes the upper half.
    for (const isMixed of [false, true]) {
      const bottom = isMixed ? (frame.top + frame.bottom) / 2 : frame.bottom;
      const belongs = (point) => point && has(point, state) && isMixed === Boolean(state !== 1 && has(point, 1));
      let begin;
      frame.points.forEach((point, i) => {
        const next = frame.points[i + 1];
        begin ??= belongs(point) ? frame.x(point.t) : undefined;
        if (begin !== undefined && !belongs(next)) {
          frame.pen.box(begin, frame.top, Math.max(next ? frame.x(next.t) : frame.right, begin + 1), bottom, tint);
          begin = undefined;
        }
      });
    }
  });
}

function shadeGaps({ pen, points, x, top, bottom }) {
  for (const { gap } of points.filter((point) => point.gap)) {
    pen.box(x(gap[0]), top, Math.max(x(gap[1]), x(gap[0]) + 1), bottom, "grid");
    if (x(gap[1]) - x(gap[0]) > 26) pen.text("gap", x((gap[0] + gap[1]) / 2), (top + bottom) / 2);
  }
}
