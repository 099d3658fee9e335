// What the sphere and the plots share: vectors, colours and canvases.
const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
const scaled = (s, a) => [s * a[0], s * a[1], s * a[2]];
const sum = (...vectors) => [0, 1, 2].map((i) => vectors.reduce((total, v) => total + v[i], 0));
const unit = (a) => scaled(1 / Math.hypot(...a), a);
const clamp = (x, low, high) => Math.min(Math.max(x, low), high);
const radians = (degrees) => (degrees * Math.PI) / 180;
const wrapped = (degrees) => degrees - 360 * Math.round(degrees / 360);
const AXIS_NAMES = ["x", "y", "z"];

/** The value that a share of the values stay below. Those that are missing do not count. */
function quantile(values, share) {
  const sorted = Float64Array.from(values.filter(Number.isFinite)).sort();
  return sorted[Math.max(Math.ceil(share * sorted.length) - 1, 0)] ?? 0;
}

/** The product of two quaternions x, y, z, w. */
const composed = (a, b) => [...sum(scaled(a[3], b), scaled(b[3], a), cross(a, b)), a[3] * b[3] - dot(a, b)];

/** A quaternion's roll, pitch and yaw in degrees. */
function anglesOf(quaternion) {
  const [x, y, z] = axesOf(quaternion);
  return scaled(180 / Math.PI, [Math.atan2(y[2], z[2]), Math.atan2(-x[2], Math.hypot(x[0], x[1])), Math.atan2(x[1], x[0])]);
}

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
  context.font = `11px ${family}`;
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
    /** Each box is its left, top, width and height. */
    boxes(boxes, name, globalAlpha = 1) {
      Object.assign(context, { fillStyle: colour(name), globalAlpha });
      boxes.forEach((box) => context.fillRect(...box));
    },
    plus([x, y], name, alpha) {
      this.line([[x - 5, y], [x + 5, y], null, [x, y - 5], [x, y + 5]], name, 1.6, alpha);
    },
    text(text, x, y, name = "faint", textAlign = "center", font = "11px") {
      Object.assign(context, { fillStyle: colour(name), textAlign, font: `${font} ${family}`, globalAlpha: 1 }).fillText(text, x, y);
    },
  };
}
