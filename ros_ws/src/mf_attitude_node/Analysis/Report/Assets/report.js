// Ties the page together: one moment, shown by the sphere and marked in every plot.
const { sensors, points } = JSON.parse(document.getElementById("data").textContent);
points.forEach((point, index) => (point.index = index));
const byId = (id) => document.getElementById(id);
const add = (parent, tag, properties) => parent.appendChild(Object.assign(document.createElement(tag), properties));
const duration = Math.max(points.at(-1).t, 1e-3);
const state = { now: points[0], span: [0, duration], selection: null, view: { azimuth: radians(35), elevation: radians(24) } };
const pointAt = (t) => points.findLast((point) => point.t <= t + 1e-9) ?? points[0];

// The slider is logarithmic, which gives the first moments as much room as the rest.
const [slider, firstStep] = [byId("slider"), Math.min(0.05, duration / 10)];
const timeOf = (position) => firstStep * Math.expm1((position / slider.max) * Math.log1p(duration / firstStep));
const positionOf = (t) => (slider.max * Math.log1p(t / firstStep)) / Math.log1p(duration / firstStep);

const plots = [];
function addPlots(id, height, draws) {
  draws.forEach((draw, i) => {
    const hasAxis = i === draws.length - 1;
    const canvas = add(byId(id), "canvas");
    canvas.style.height = `${height + (hasAxis ? MARGIN.axis - MARGIN.bottom : 0)}px`;
    plots.push({ canvas, draw, hasAxis });
    listenForZoom(canvas);
  });
}

function listenForZoom(canvas) {
  const timeAt = ({ offsetX }) => state.span[0] + clamp((offsetX - MARGIN.left) / (canvas.clientWidth - MARGIN.left - MARGIN.right), 0, 1) * (state.span[1] - state.span[0]);
  canvas.onpointerdown = (event) => {
    canvas.setPointerCapture(event.pointerId);
    state.selection = [timeAt(event), timeAt(event)];
  };
  canvas.onpointermove = (event) => state.selection && update({ selection: [state.selection[0], timeAt(event)] });
  canvas.onpointercancel = () => update({ selection: null });
  canvas.onpointerup = () => {
    if (!state.selection) return;
    const [begin, end] = state.selection.sort((a, b) => a - b);
    if (end - begin > Math.max((state.span[1] - state.span[0]) / 100, 1e-3)) return update({ span: [begin, end], selection: null });
    slider.value = positionOf(begin);
    update({ now: pointAt(begin), selection: null });
  };
  canvas.ondblclick = () => update({ span: [0, duration] });
}

const closeUps = AXIS_NAMES.map(() => {
  const figure = add(byId("closeups"), "figure");
  return { canvas: add(figure, "canvas"), caption: add(figure, "figcaption") };
});

function verdictOf({ bounds: [tilt, heading], headingKnown, errors, kappa }) {
  const belief = Math.max(...kappa) < 1 ? "Next to nothing is known of the attitude."
    : `With 95% confidence, tilt is within ${brief(tilt)}°${headingKnown ? ` and heading within ${brief(heading)}°` : ". Heading is unknown"}.`;
  return errors ? `${belief} The truth (+) is ${brief(errors[headingKnown ? 2 : 0])}° away${headingKnown ? "" : " in tilt"}.` : belief;
}

function render() {
  const { now, selection } = state;
  byId("time").textContent = `${now.t.toFixed(now.t < 10 ? 3 : 1)} s`;
  slider.ariaValueText = byId("time").textContent;
  byId("verdict").textContent = verdictOf(now);
  drawSphere(byId("sphere"), now, state.view);
  closeUps.forEach(({ canvas, caption }, axis) => (caption.textContent = `body ${AXIS_NAMES[axis]}, ±${brief(drawCloseUp(canvas, now, axis))}°`));
  for (const { canvas, draw, hasAxis } of plots) {
    const frame = frameOf(penOf(canvas), points, state.span, hasAxis);
    draw(frame, now);
    shadeGaps(frame);
    frame.pen.line([[frame.x(now.t), frame.top], [frame.x(now.t), frame.bottom]], "ink", 1, 0.7);
    if (selection) frame.pen.box(frame.x(selection[0]), frame.top, frame.x(selection[1]), frame.bottom, "ink", 0.12);
  }
}

let pendingFrame;
function update(change) {
  Object.assign(state, change);
  cancelAnimationFrame(pendingFrame);
  pendingFrame = requestAnimationFrame(render);
}

let player;
function setPlaying(isPlaying) {
  clearInterval(player);
  byId("play").textContent = isPlaying ? "Pause" : "Play";
  player = isPlaying && setInterval(() => {
    slider.stepUp(3);
    update({ now: pointAt(timeOf(slider.value)) });
    if (slider.value === slider.max) setPlaying(false);
  }, 50);
}

byId("play").onclick = () => {
  slider.value %= slider.max;
  setPlaying(!player);
};
slider.oninput = () => update({ now: pointAt(timeOf(slider.value)) });
byId("centred").onchange = () => update();
byId("sphere").onpointermove = ({ buttons, movementX, movementY }) =>
  buttons && update({ view: { azimuth: state.view.azimuth - movementX / 150, elevation: clamp(state.view.elevation + movementY / 150, -1.5, 1.5) } });
onresize = matchMedia("(prefers-color-scheme: dark)").onchange = () => update();

const heard = [...sensors.keys()].filter((sensor) => points.some((point) => point.states[sensor] > 1));
document.body.classList.toggle("has-truth", points.some((point) => point.truth));
addPlots("attitude", 108, [0, 1, 2].map((axis) => (frame, now) => plotAngle(frame, axis, now, byId("centred").checked)));
addPlots("error", 104, (points.some((point) => point.headingKnown) ? [0, 1] : [0]).map((part) => (frame, now) => plotError(frame, part, now)));
addPlots("sensors", 38, heard.map((sensor) => (frame, now) => plotSensor(frame, sensors[sensor], sensor, now)));
addPlots("bias", 110, [plotBias]);
SENSOR_STATES.forEach(([label, tint], bit) => {
  if (points.some((point) => heard.some((sensor) => point.states[sensor] & (1 << bit)))) {
    add(byId("states"), "i").style.background = `var(--${tint})`;
    byId("states").append(`${label} `);
  }
});
render();
