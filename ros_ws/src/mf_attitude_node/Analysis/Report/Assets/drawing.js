// What the sphere and the plots share: vectors, colours, numbers and canvases.
const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
const scaled = (s, a) => [s * a[0], s * a[1], s * a[2]];
const sum = (...vectors) => [0, 1, 2].map((i) => vectors.reduce((total, v) => total + v[i], 0));
const unit = (a) => scaled(1 / Math.hypot(...a), a);
const clamp = (x, low, high) => Math.min(Math.max(x, low), high);
const radians = (degrees) => (degrees * Math.PI) / 180;

/** The columns of a quaternion's matrix: the images of x, y and z. */
function axesOf(quaternion) {
  const [x, y, z, w] = quaternion.map((part) => part / Math.hypot(...quaternion));
  return [
    [1 - 2 * (y * y + z * z), 2 * (x * y + w * z), 2 * (x * z - w * y)],
    [2 * (x * y - w * z), 1 - 2 * (x * x + z * z), 2 * (y * z + w * x)],
    [2 * (x * z + w * y), 2 * (y * z - w * x), 1 - 2 * (x * x + y * y)],
  ];
}

const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
const rgb = (name) => [1, 3, 5].map((i) => parseInt(colour(name).slice(i, i + 2), 16));

// Rounding twice drops the sign of a zero.
const fixed = (value, decimals) => Number(value.toFixed(decimals)).toFixed(decimals);
const brief = (value) => String(Math.abs(value) >= 10 ? Math.round(value) : Number(value.toPrecision(2)));

/** The least of 1, 2 and 5 times a power of ten that is no less than a value. */
function roundUp(value) {
  const power = 10 ** Math.floor(Math.log10(value));
  return [1, 2, 5, 10].find((digit) => digit * power >= value) * power;
}

/** Clears a canvas, and gives a pen that draws on it in CSS pixels. */
function penOf(canvas) {
  const { clientWidth: width, clientHeight: height } = canvas;
  Object.assign(canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
  const context = canvas.getContext("2d");
  context.scale(devicePixelRatio, devicePixelRatio);
  context.lineJoin = "round";
  context.textBaseline = "middle";
  const family = getComputedStyle(document.body).fontFamily;
  const trace = (points) => {
    context.beginPath();
    points.forEach((point, i) => point && (points[i - 1] ? context.lineTo(...point) : context.moveTo(...point)));
  };
  return {
    context, width, height,
    /** A null among the points lifts the pen. */
    line(points, name, lineWidth = 1, globalAlpha = 1) {
      trace(points);
      Object.assign(context, { strokeStyle: colour(name), lineWidth, globalAlpha }).stroke();
    },
    area(points, name, globalAlpha = 1) {
      trace(points);
      Object.assign(context, { fillStyle: colour(name), globalAlpha }).fill();
    },
    box(left, top, right, bottom, name, alpha) {
      this.area([[left, top], [right, top], [right, bottom], [left, bottom]], name, alpha);
    },
    plus([x, y], name, alpha) {
      this.line([[x - 5, y], [x + 5, y], null, [x, y - 5], [x, y + 5]], name, 1.6, alpha);
    },
    text(text, x, y, name = "faint", textAlign = "center", font = "11px") {
      Object.assign(context, { fillStyle: colour(name), textAlign, font: `${font} ${family}`, globalAlpha: 1 }).fillText(text, x, y);
    },
  };
}
