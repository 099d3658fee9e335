// The frame of a plot against time: its axes, the points in view, and how a line or a band runs through them.
const MARGIN = { left: 46, right: 4, top: 6, bottom: 6, axis: 22 };
const LINE_HEIGHT = 15;

/** A line goes on across missing values for this long. */
const LONGEST_PAUSE_SECONDS = 1.5;

/** Round values from low to high, at least a step apart. */
function ticks(low, high, leastStep) {
  const step = roundUp(leastStep);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) => Number(((first + i) * step).toPrecision(10)));
}

/** A number short enough for the value axis. */
const markLabel = (mark) => (String(mark).length > 7 || Math.abs(mark) >= 1e5 ? Number(mark.toPrecision(2)).toExponential().replace("+", "") : String(mark));

/** Keeps the first, highest, lowest and last of the places in each column of pixels. They draw the same line, and far sooner. */
function decimated(places) {
  const kept = [];
  for (let first = 0, next = 1; first < places.length; first = next++) {
    let [high, low] = [first, first];
    for (; next < places.length && Math.floor(places[next][0]) === Math.floor(places[first][0]); next++) {
      high = places[next][1] < places[high][1] ? next : high;
      low = places[next][1] > places[low][1] ? next : low;
    }
    new Set([first, Math.min(high, low), Math.max(high, low), next - 1]).forEach((i) => kept.push(places[i]));
  }
  return kept;
}

class Frame {
  /** Clears the canvas and draws the time axis, with its labels if it has room for them. */
  constructor(canvas, [begin, end], hasLabels) {
    this.pen = penOf(canvas);
    this.left = MARGIN.left;
    this.right = this.pen.width - MARGIN.right;
    this.top = MARGIN.top;
    this.bottom = this.pen.height - (hasLabels ? MARGIN.axis : MARGIN.bottom);
    this.x = (t) => this.left + ((t - begin) / (end - begin)) * (this.right - this.left);
    this.points = points.filter((point, i) => (points[i + 1]?.t ?? duration) >= begin && (points[i - 1] ?? point).t <= end);

    const { pen, x } = this;
    for (const t of ticks(begin, end, ((end - begin) * 72) / (this.right - this.left))) {
      pen.line([[x(t), this.top], [x(t), this.bottom]], "grid");
      const fits = x(t) + pen.context.measureText(`${t} s`).width / 2 <= pen.width;
      if (hasLabels && fits) pen.text(`${t} s`, x(t), this.bottom + 14);
    }
  }

  /** Draws the value axis, confines the pen to the plot, and gives the height of a value. */
  scale(low, high, marks = ticks(low, high, (high - low) / 5), warp = (value) => value) {
    const { pen, left, right, top, bottom } = this;
    const y = (value) => bottom - ((warp(value) - warp(low)) / (warp(high) - warp(low))) * (bottom - top);
    let labelled = Infinity;
    for (const mark of marks) {
      pen.line([[left, y(mark)], [right, y(mark)]], "grid");
      if (labelled - y(mark) >= LINE_HEIGHT) pen.text(markLabel(mark), left - 4, (labelled = y(mark)), "faint", "right", "10px");
    }
    pen.context.beginPath();
    pen.context.rect(left, top, right - left, bottom - top);
    pen.context.clip();
    return y;
  }

  /** A scale that holds these values, with room around them. */
  scaleFor(values, leastRoom, outlierShare = 0) {
    const [low, high] = [quantile(values, outlierShare), quantile(values, 1 - outlierShare)];
    const room = Math.max(0.08 * (high - low), leastRoom, 1e-3 * Math.abs(high)) || 1;
    return this.scale(low - room, high + room);
  }

  logScale(low, high) {
    const marks = [0.0001, 0.001, 0.01, 0.1, 1, 10, 100, 1000].filter((mark) => mark >= 0.99 * low && mark <= high);
    return this.scale(low, high, marks, (value) => Math.log(clamp(value, low, high)));
  }

  /** The runs of points that a line may join: it stops at a gap, and where an angle wraps. */
  runs(value, largestStep = Infinity) {
    const runs = [];
    let previous;
    for (const point of this.points.filter((candidate) => value(candidate) !== undefined)) {
      const pauses = previous && point.index - previous.index > 1 && point.t - previous.t > LONGEST_PAUSE_SECONDS;
      if (!previous || pauses || previous.gapEnd || Math.abs(value(point) - value(previous)) > largestStep) runs.push([]);
      runs.at(-1).push((previous = point));
    }
    return runs;
  }

  curve(y, value, tint, { width = 1.2, alpha = 1, largestStep } = {}) {
    const place = (point, shift = 0) => [this.x(point.t) + shift, y(value(point))];
    const trace = (run) => (run.length > 1 ? decimated(run.map((point) => place(point))) : [place(run[0]), place(run[0], 2)]);
    this.pen.line(this.runs(value, largestStep).flatMap((run) => [...trace(run), null]), tint, width, alpha);
  }

  band(y, low, high, { tint = "estimate", alpha = 0.2, largestStep, centre = low } = {}) {
    const edge = (run, value) => decimated(run.map((point) => [this.x(point.t), y(value(point))]));
    for (const run of this.runs(centre, largestStep)) {
      this.pen.area([...edge(run, high), ...edge(run, low).reverse()], tint, alpha);
    }
  }

  /** The least and the most of each point's samples. */
  envelope(y, least, most, tint) {
    this.band(y, least, most, { tint, alpha: 0.45 });
    this.curve(y, least, tint, { width: 0.7 });
    this.curve(y, most, tint, { width: 0.7 });
  }

  shadeGaps() {
    const { pen, x, top, bottom } = this;
    const gaps = this.points.filter((point) => point.gapEnd).map((point) => [x(point.gapBegin), x(point.gapEnd)]);
    pen.boxes(gaps.map(([from, to]) => [from, top, Math.max(to - from, 1), bottom - top]), "grid");
    for (const [from, to] of gaps.map((gap) => gap.map((edge) => clamp(edge, this.left, this.right)))) {
      if (to - from > 26) pen.text("gap", (from + to) / 2, (top + bottom) / 2);
    }
  }
}
