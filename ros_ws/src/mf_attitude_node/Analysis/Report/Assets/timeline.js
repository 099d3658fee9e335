// The span in view and the moment in it, and every way to change them: buttons, keys, the slider, a mouse and a finger.
const timeline = { span: [0, duration], now: points[0], onZoom() {}, onMove() {} };

/** In pixels. A pointer that moves less has clicked or tapped. */
const SHORTEST_DRAG = { mouse: 4, touch: 8, pen: 8 };

const slider = byId("slider");
const isZoomed = () => timeline.span[1] - timeline.span[0] < duration;
const pointsIn = ([begin, end]) => points.filter(({ t }) => t >= begin && t <= end);
const shareOf = (t) => (t - timeline.span[0]) / (timeline.span[1] - timeline.span[0]);
const timeAt = (share) => timeline.span[0] + share * (timeline.span[1] - timeline.span[0]);

// Over the whole run the slider is logarithmic, which gives the first moments as much room as the rest.
const firstStep = Math.min(0.05, duration / 10);
const stretch = Math.log1p(duration / firstStep);
const sliderTime = () => (isZoomed() ? timeAt(slider.value / slider.max) : firstStep * Math.expm1((stretch * slider.value) / slider.max));
const sliderShare = (t) => (isZoomed() ? shareOf(t) : Math.log1p(t / firstStep) / stretch);

/** Shows the point in view that is nearest to a time. */
function show(t) {
  timeline.now = pointsIn(timeline.span).reduce((best, point) => (Math.abs(point.t - t) < Math.abs(best.t - t) ? point : best));
  timeline.onMove();
}

function moveTo(t) {
  show(t);
  slider.value = slider.max * sliderShare(timeline.now.t);
}

/** A span is moved to lie within the run, and widened until it holds two points. */
function zoomTo(begin, end) {
  const length = Math.min(end - begin, duration);
  const start = clamp(begin, 0, duration - length);
  let span = [start, length === duration ? duration : start + length];
  if (pointsIn(span).length < 2 || length < 1e-3) {
    const before = points.findLast(({ t }) => t < span[0] - 1e-3)?.t ?? 0;
    span = [before, points.find(({ t }) => t > span[1] + 1e-3)?.t ?? duration];
  }
  timeline.span = span;
  const decimals = clamp(2 - Math.floor(Math.log10(span[1] - span[0])), 0, 3);
  [byId("begin").value, byId("end").value] = span.map((t) => Number(t.toFixed(decimals)));
  timeline.onZoom();
  moveTo(timeline.now.t);
}

/** Zooms about the moment shown. */
function zoomBy(factor) {
  const half = (factor * (timeline.span[1] - timeline.span[0])) / 2;
  zoomTo(timeline.now.t - half, timeline.now.t + half);
}

const resetZoom = () => zoomTo(0, duration);

/** A typed edge that passes the other takes the span along, so the two can be typed in either order. */
function zoomToTyped(edge) {
  const typed = byId(edge).valueAsNumber;
  const [begin, end] = timeline.span;
  const t = clamp(typed, 0, duration);
  if (Number.isNaN(typed)) zoomTo(begin, end);
  else if (edge === "begin") zoomTo(t, t < end ? end : Math.min(t + end - begin, duration));
  else zoomTo(t > begin ? begin : Math.max(t - end + begin, 0), t);
}

function zoomToFinding({ dataset }) {
  const [begin, end] = [Number(dataset.begin), Number(dataset.end)];
  const room = Math.max(0.1 * (end - begin), 1);
  zoomTo(Math.max(begin - room, 0), Math.min(end + room, duration));
  moveTo((begin + end) / 2);
  document.querySelector("main").scrollIntoView();
}

let player;
function setPlaying(isPlaying) {
  clearInterval(player);
  byId("play").textContent = isPlaying ? "Pause" : "Play";
  player = isPlaying && setInterval(() => {
    slider.value = Math.min(slider.valueAsNumber + 4, slider.max);
    show(sliderTime());
    if (slider.value === slider.max) setPlaying(false);
  }, 50);
}

/** Makes a click on a plot go to its time, and a drag across it zoom. */
function listenToPointer(surface) {
  let startX = null;
  const shareAt = (x) => clamp((x - surface.getBoundingClientRect().left - MARGIN.left) / (surface.clientWidth - MARGIN.left - MARGIN.right), 0, 1);
  const draggedShares = ({ clientX, pointerType }) =>
    Math.abs(clientX - startX) >= (SHORTEST_DRAG[pointerType] ?? SHORTEST_DRAG.mouse) ? [startX, clientX].map(shareAt).sort((a, b) => a - b) : null;
  const select = (shares) => ["--from", "--to"].forEach((name, i) => surface.style.setProperty(name, shares?.[i] ?? 0));
  const release = () => select((startX = null));

  surface.onpointerdown = ({ pointerId, clientX, button }) => {
    if (button !== 0) return;
    surface.setPointerCapture(pointerId);
    startX = clientX;
  };
  surface.onpointermove = (event) => startX !== null && select(draggedShares(event));
  surface.onpointercancel = release;
  surface.onpointerup = (event) => {
    if (startX === null) return;
    const shares = draggedShares(event);
    if (shares && shares[1] > shares[0]) zoomTo(...shares.map(timeAt));
    else moveTo(timeAt(shareAt(startX)));
    release();
  };
  surface.ondblclick = resetZoom;
}

function listenToControls() {
  const [zoomIn, zoomOut] = [() => zoomBy(0.5), () => zoomBy(2)];
  byId("zoom-in").onclick = zoomIn;
  byId("zoom-out").onclick = zoomOut;
  byId("reset").onclick = resetZoom;
  ["begin", "end"].forEach((edge) => (byId(edge).onchange = () => zoomToTyped(edge)));
  document.querySelectorAll(".when button").forEach((button) => (button.onclick = () => zoomToFinding(button)));
  slider.oninput = () => show(sliderTime());
  byId("play").onclick = () => {
    if (!player && timeline.now === pointsIn(timeline.span).at(-1)) slider.value = 0;
    setPlaying(!player);
  };

  const keys = new Map([["+", zoomIn], ["=", zoomIn], ["-", zoomOut], ["0", resetZoom], ["Escape", resetZoom]]);
  document.onkeydown = ({ key, target, ctrlKey, metaKey, altKey }) => {
    if (target.type !== "number" && !ctrlKey && !metaKey && !altKey) keys.get(key)?.();
  };
}
