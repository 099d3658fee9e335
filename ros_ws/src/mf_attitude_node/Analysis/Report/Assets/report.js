// Ties the page together: one span for all the plots, and one moment that the sphere and the readouts show.
const plots = [];

/** Fills a card with its plots and their key, or hides it if it has none. An entry of the key is a label, a tint and a shape. */
function addPlots(id, cardPlots, key) {
  byId(id).closest("section").hidden = cardPlots.length === 0;
  for (const [label, tint, className = "line"] of key) {
    const entry = add(byId(`${id}-key`), "span");
    add(entry, "i", { className }).style.background = `var(--${tint})`;
    entry.append(...wholeWords(label));
  }
  cardPlots.forEach((plot, i) => plots.push(addPlot(byId(id), plot, i === cardPlots.length - 1)));
}

function addPlot(parent, plot, hasLabels) {
  const figure = add(parent, "figure", { className: "plot" });
  const caption = add(figure, "figcaption");
  const name = add(caption, "span", { className: "name" });
  setText(add(name, "strong"), plot.title ?? "");
  name.append(" ", ...wholeWords(plot.remark ?? ""));
  const readout = add(caption, "span", { className: "readout" });

  const surface = add(figure, "div", { className: "surface" });
  const bottom = hasLabels ? MARGIN.axis : MARGIN.bottom;
  Object.entries({ ...MARGIN, bottom }).forEach(([side, pixels]) => surface.style.setProperty(`--${side}`, `${pixels}px`));
  const canvas = add(surface, "canvas", { role: "img", ariaLabel: `${name.textContent.trim()}, against time` });
  canvas.style.height = `${plot.height + bottom - MARGIN.bottom}px`;
  listenToPointer(surface);
  return { ...plot, canvas, readout, hasLabels };
}

function addFigure(id, caption) {
  const figure = add(byId(id), "figure");
  return { canvas: add(figure, "canvas", { role: "img", ariaLabel: caption }), caption: add(figure, "figcaption", { textContent: caption }) };
}

function addCards() {
  const keyOf = (some) => some.map(({ name, tint }) => [name, tint]);
  const axesKey = AXIS_NAMES.map((name) => [name, name]);
  const metStates = SENSOR_STATES.filter((state) => run.sensors.some((_, sensor) => statesOf(sensor).includes(state)));
  const driftsLong = ({ track }) => points.filter((point) => point[`${track}.drift`] !== undefined).some((point, _, all) => point.t > all[0].t + 3);
  const drifting = others.filter(driftsLong);
  const anglePlots = [0, 1, 2].map((axis) => anglePlot(axis, () => byId("centred").checked));
  const errorParts = points.some((point) => point.headingKnown) ? [0, 1] : [0];

  byId("error-title").textContent = truth ? "Error" : "Uncertainty";
  addPlots("attitude", anglePlots, [["estimate", "estimate"], ["95% band", "estimate", "band"], ...keyOf(others)]);
  addPlots("sensors", sensorPlots(), metStates.map(({ label, tint }) => [label, tint, "bar"]));
  addPlots("field", fieldPlots(), [["raw", "idle"], ["calibrated as learnt by then", "estimate"]]);
  addPlots("drift", drifting.length ? [driftPlot(drifting)] : [], keyOf(drifting));
  addPlots("error", errorParts.map(errorPlot), [["95% bound", "estimate", "band"], ...(truth ? [["error", "truth"]] : [])]);
  addPlots("raw", rawPlots(), axesKey);
  addPlots("bias", points.some((point) => point.bias.some(Boolean)) ? [biasPlot] : [], axesKey);
}

const closeUps = AXIS_NAMES.map((name) => addFigure("closeups", `body ${name}`));
const cloudViews = CLOUD_VIEWS.map((view) => ({ ...view, ...addFigure("cloud", `${view.stage}: ${view.axes.map((axis) => AXIS_NAMES[axis]).join(", ")}`) }));
const view = { azimuth: radians(35), elevation: radians(24) };

function wordThinning() {
  if (run.stride === 1) return "Every sample is drawn.";
  const steps = points.slice(-100).map((point, i, last) => point.t - last[i - 1]?.t);
  return `Thinned: a point stands for up to ${run.stride} samples, or ${rounded(quantile(steps, 0.5), 2)} s, and keeps their faults and extreme readings. `
    + `${pointsIn(timeline.span).length} points are in view.`;
}

function wordBelief({ bounds: [tilt, heading], headingKnown, errors, kappa }) {
  const belief = Math.max(...kappa) < 1 ? "Next to nothing is known of the attitude."
    : `With 95% confidence, tilt is within ${brief(tilt)}°${headingKnown ? ` and heading within ${brief(heading)}°` : ". Heading is unknown"}.`;
  return errors ? `${belief} The truth (+) is ${brief(errors[headingKnown ? 2 : 0])}° away${headingKnown ? "" : " in tilt"}.` : belief;
}

function drawSpan() {
  setText(byId("thinning"), wordThinning());
  for (const { canvas, draw, hasLabels } of plots) {
    const frame = new Frame(canvas, timeline.span, hasLabels);
    draw(frame);
    frame.shadeGaps();
  }
  if (cloud.length) cloudViews.forEach((cloudView) => drawCloud(cloudView.canvas, cloudView, timeline.span));
}

function drawMoment() {
  const { now, span } = timeline;
  const time = `${now.t.toFixed(now.t < 10 || span[1] - span[0] < 5 ? 3 : 1)} s`;
  byId("time").textContent = slider.ariaValueText = time;
  byId("belief-time").textContent = `at ${time}`;
  byId("plots").style.setProperty("--now", shareOf(now.t));
  plots.forEach(({ readout, read }) => setText(readout, `${read(now)} at ${time}`));
  setText(byId("verdict"), wordBelief(now));
  drawSphere(byId("sphere"), now, view);
  closeUps.forEach(({ canvas, caption }, axis) => setText(caption, `body ${AXIS_NAMES[axis]}, ±${brief(drawCloseUp(canvas, now, axis))}°`));
}

/** Gives a function that has something drawn at the next frame, however often it is called before then. */
function onceAFrame(draw) {
  let pending;
  return () => {
    cancelAnimationFrame(pending);
    pending = requestAnimationFrame(draw);
  };
}

function listenToSphere(sphere) {
  const turn = (right, down) => {
    view.azimuth -= right / 150;
    view.elevation = clamp(view.elevation + down / 150, -1.5, 1.5);
    timeline.onMove();
  };
  const arrows = new Map([["ArrowLeft", [-20, 0]], ["ArrowRight", [20, 0]], ["ArrowUp", [0, -20]], ["ArrowDown", [0, 20]]]);
  sphere.onpointermove = ({ buttons, movementX, movementY }) => buttons && turn(movementX, movementY);
  sphere.onkeydown = (event) => {
    if (!arrows.has(event.key)) return;
    event.preventDefault();
    turn(...arrows.get(event.key));
  };
}

function redraw() {
  timeline.onZoom();
  timeline.onMove();
}

document.querySelectorAll("header, #findings ul, .offer p, pre, dl, .note").forEach(keepWordsWhole);
document.querySelectorAll(".copy").forEach((button) => (button.onclick = () => copy(button)));
addCards();
Object.assign(timeline, { onZoom: onceAFrame(drawSpan), onMove: onceAFrame(drawMoment) });
listenToControls();
listenToSphere(byId("sphere"));
onresize = byId("centred").onchange = matchMedia("(prefers-color-scheme: dark)").onchange = redraw;
resetZoom();
