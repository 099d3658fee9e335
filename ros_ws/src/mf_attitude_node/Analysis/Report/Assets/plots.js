// Plots against time. Each has a title and a height, draws itself in a frame, and words its values at a point.
const perAxis = (values, word) => values.map((value, axis) => `${AXIS_NAMES[axis]} ${word(value)}`).join(", ");

function anglePlot(axis, isCentred) {
  const isRelative = (point) => axis === 2 && !point.headingKnown;
  const centre = (point) => (isCentred() ? 0 : point.angles[axis]);
  const band = (point) => (isRelative(point) ? 0 : point.bands[axis]);
  const otherValues = others.map((_, i) => (point) =>
    point.otherAngles[i] && wrapped(point.otherAngles[i][axis] - point.angles[axis] + centre(point)));

  function draw(frame) {
    // Quantiles keep the first moments' wide belief from setting the scale.
    const values = [centre, ...otherValues].flatMap((value) => frame.points.map(value));
    const outlierShare = isCentred() ? 0.03 : 0.002;
    const [low, high] = [quantile(values, outlierShare), quantile(values, 1 - outlierShare)];
    const spread = 1.4 * Math.min(quantile(frame.points.map(band), 0.8), 130);
    const room = Math.max(isCentred() ? 0 : spread, 0.05 * (high - low), 0.01);
    const reach = isCentred() ? spread : -Infinity;
    const [bottom, top] = [Math.max(Math.min(low - room, -reach), -190), Math.min(Math.max(high + room, reach), 190)];
    const y = frame.scale(bottom, top, top - bottom > 250 ? [-180, -90, 0, 90, 180].filter((mark) => mark > bottom && mark < top) : undefined);
    frame.band(y, (point) => centre(point) - band(point), (point) => centre(point) + band(point), { centre, largestStep: 180 });
    others.forEach(({ tint, isTruth }, i) =>
      frame.curve(y, otherValues[i], tint, isTruth && !isCentred() ? { width: 4, alpha: 0.5, largestStep: 180 } : { largestStep: 180 }));
    frame.curve(y, centre, "estimate", { width: 1.4, largestStep: 180 });
  }

  return {
    title: `${["Roll", "Pitch", "Yaw"][axis]}, °`,
    height: 92,
    draw,
    read: (now) => fixed(now.angles[axis], 2) + (isRelative(now) ? "°, relative" : `° ± ${brief(now.bands[axis])}°`),
  };
}

function errorPlot(part) {
  const isMeasured = (point) => part === 0 || point.headingKnown;
  const error = (point) => (isMeasured(point) ? point.errors?.[part] : undefined);
  return {
    title: `${["Tilt", "Heading"][part]}, °`,
    height: 88,
    draw(frame) {
      const [bounds, errors] = [frame.points.map((point) => point.bounds[part]), frame.points.map(error)];
      const least = Math.min(quantile(bounds, 0) / 2, quantile(errors, 0.25) || Infinity);
      const low = 10 ** Math.floor(Math.log10(Math.max(least, 1e-4)));
      const y = frame.logScale(low, Math.max(1.5 * quantile([...bounds, ...errors], 1), 10 * low));
      frame.band(y, () => low, (point) => point.bounds[part]);
      frame.curve(y, error, "truth");
    },
    read(now) {
      const value = latest(now, error);
      return isMeasured(now) ? `${value === undefined ? "" : `${brief(value)}°, `}95% within ${brief(now.bounds[part])}°` : "unknown";
    },
  };
}

function driftPlot(drifting) {
  const values = drifting.map(({ track }) => (point) => point[`${track}.drift`]);
  const word = (drift) => (drift === undefined ? "no reading" : `${fixed(drift, 2)}°`);
  return {
    title: "Drift, °",
    height: 88,
    draw(frame) {
      const y = frame.scaleFor([0, ...values.flatMap((value) => frame.points.map(value))], 0.05);
      values.forEach((value, i) => frame.curve(y, value, drifting[i].tint, { width: 1.5 }));
    },
    read: (now) => (now.headingKnown ? "heading is known" : values.map((value) => word(latest(now, value))).join(", ")),
  };
}

/** The columns of a track that keeps its least and its most, each with a tint. It reads out their middle. */
function envelopePlot({ title, track, tints, factor = 1, leastRoom = 0, word }) {
  const edge = (name, column) => (point) => (point[name] === undefined ? undefined : factor * (point[name][column] ?? point[name]));
  const edges = tints.map((_, column) => [edge(`${track}Least`, column), edge(`${track}Most`, column)]);
  return {
    title,
    height: 92,
    draw(frame) {
      const y = frame.scaleFor(edges.flat().flatMap((value) => frame.points.map(value)), leastRoom);
      edges.forEach(([least, most], column) => frame.envelope(y, least, most, tints[column]));
    },
    read(now) {
      const middles = edges.map(([least, most]) => (latest(now, least) + latest(now, most)) / 2);
      return middles.every(Number.isFinite) ? word(middles) : "no reading";
    },
  };
}

function rawPlots() {
  const vector = (title, track, word, factor) => ({ title, track, factor, tints: AXIS_NAMES, word: (values) => perAxis(values, word) });
  return [
    vector("Rate, rad/s", "rate", (value) => fixed(value, 3)),
    vector("Force, m/s²", "force", (value) => fixed(value, 2)),
    vector(`Field, ${run.fieldUnit}`, "field", (value) => rounded(value, 3), run.fieldFactor),
  ].filter(({ track }) => run.tracks[`${track}Least`]).map(envelopePlot);
}

function fieldPlots() {
  const wordStrength = ([raw, calibrated]) => `${rounded(calibrated, 3)}, raw ${rounded(raw, 3)}`;
  return [
    { title: `Strength, ${run.fieldUnit}`, track: "strength", tints: ["idle", "estimate"], factor: run.fieldFactor, word: wordStrength },
    { title: "Dip, °", track: "dip", tints: ["estimate"], leastRoom: 1, word: ([dip]) => `${fixed(dip, 1)}°` },
  ].filter(({ track }) => run.tracks[`${track}Least`]).map(envelopePlot);
}

const biasPlot = {
  title: "Gyro bias, rad/s",
  height: 92,
  draw(frame) {
    const y = frame.scaleFor(frame.points.flatMap((point) => point.bias), 2e-4, 0.005);
    AXIS_NAMES.forEach((tint, axis) => frame.curve(y, (point) => point.bias[axis], tint, { width: 1.5 }));
  },
  read: (now) => perAxis(now.bias, (value) => fixed(value, 4)),
};
