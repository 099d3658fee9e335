// The picture of T. Lee's paper: the marginal density of each body axis, on the sphere of directions.
const SMALLEST_SPOT = radians(2.5);

/** The columns of F = U S Vᵀ, with each principal axis blurred by an angle. */
function columnsOfF(point, blur) {
  const kappa = point.kappa.map((k) => k / (1 + k * blur * blur));
  const s = kappa.map((k) => (kappa[0] + kappa[1] + kappa[2]) / 2 - k);
  const [u, v] = [axesOf(point.u), axesOf(point.v)];
  return [0, 1, 2].map((j) => sum(...u.map((axis, i) => scaled(s[i] * v[i][j], axis))));
}

/** log I₀, to a percent, which no eye can tell. */
function logBessel(x) {
  const q = (x * x) / 4;
  return x < 2.5 ? Math.log(1 + q + (q * q) / 4 + (q * q * q) / 36) : x - 0.5 * Math.log(2 * Math.PI * x) + 0.15 / x;
}

/** The density with which a body axis points along a world direction, as a share of that along its mean. */
function densityOfAxis(point, axis, blur) {
  const columns = columnsOfF(point, blur);
  const [[a0, a1, a2], [b0, b1, b2], [c0, c1, c2]] = [0, 1, 2].map((i) => columns[(axis + i) % 3]);
  const logDensity = (x, y, z) => {
    // The turn about the direction itself integrates to a Bessel function.
    const along = b0 * x + b1 * y + b2 * z;
    const [p, q, r] = [b0 - along * x + c1 * z - c2 * y, b1 - along * y + c2 * x - c0 * z, b2 - along * z + c0 * y - c1 * x];
    return a0 * x + a1 * y + a2 * z + logBessel(Math.sqrt(p * p + q * q + r * r));
  };
  const [u, v] = [axesOf(point.u), axesOf(point.v)];
  const peak = logDensity(...sum(...u.map((column, i) => scaled(v[i][axis], column))));
  return (x, y, z) => Math.min(Math.exp(logDensity(x, y, z) - peak), 1);
}

/** Paints a square from -1 to 1, where shade(x, y, pixel) sets a pixel's red, green, blue and alpha. */
function paint(pen, left, top, side, resolution, shade) {
  const image = new ImageData(resolution, resolution);
  const pixel = [0, 0, 0, 0];
  for (let row = 0; row < resolution; row++) {
    for (let column = 0; column < resolution; column++) {
      shade((2 * column + 1) / resolution - 1, 1 - (2 * row + 1) / resolution, pixel);
      image.data.set(pixel, 4 * (row * resolution + column));
    }
  }
  const sheet = new OffscreenCanvas(resolution, resolution);
  sheet.getContext("2d").putImageData(image, 0, 0);
  pen.context.globalAlpha = 1;
  pen.context.drawImage(sheet, left, top, side, side);
}

/** Lays the axes' colours over a ground. They mix as lights do, so that the rings of x and y together are amber. */
function mix(pixel, ground, tints, weights, light) {
  const cover = Math.max(weights[0], weights[1], weights[2], 1e-9);
  for (let c = 0; c < 3; c++) {
    const tint = Math.max(weights[0] * tints[0][c], weights[1] * tints[1][c], weights[2] * tints[2][c]) / cover;
    pixel[c] = light * (ground[c] + cover * (tint - ground[c]));
  }
  pixel[3] = 255;
}

/** A belief that is nearly uniform is drawn pale, since it favours no direction. */
const strengthOf = (point) => 0.12 + 0.88 * (1 - Math.exp(-Math.max(...point.kappa) / 2));

function drawSphere(canvas, point, { azimuth, elevation }) {
  const pen = penOf(canvas);
  const [centre, radius] = [pen.width / 2, 0.47 * pen.width];
  const toward = [Math.cos(elevation) * Math.cos(azimuth), Math.cos(elevation) * Math.sin(azimuth), Math.sin(elevation)];
  const right = [-Math.sin(azimuth), Math.cos(azimuth), 0];
  const up = cross(toward, right);
  const project = (v, reach = 1) => [centre + reach * radius * dot(v, right), centre - reach * radius * dot(v, up)];
  const densities = [0, 1, 2].map((axis) => densityOfAxis(point, axis, SMALLEST_SPOT));
  const [ground, tints, strength, weights] = [rgb("globe"), AXIS_NAMES.map(rgb), strengthOf(point), [0, 0, 0]];

  pen.context.save();
  pen.context.arc(centre, centre, radius, 0, 2 * Math.PI);
  pen.context.clip();
  paint(pen, centre - radius, centre - radius, 2 * radius, 260, (x, y, pixel) => {
    const outside = Math.max(Math.sqrt(x * x + y * y), 1);
    const [across, high] = [x / outside, y / outside];
    const depth = Math.sqrt(Math.max(1 - across * across - high * high, 0));
    const [p, q, r] = [across * right[0] + high * up[0], across * right[1] + high * up[1], high * up[2]];
    for (let axis = 0; axis < 3; axis++) {
      const near = densities[axis](p + depth * toward[0], q + depth * toward[1], r + depth * toward[2]);
      const far = densities[axis](p - depth * toward[0], q - depth * toward[1], r - depth * toward[2]);
      weights[axis] = strength * Math.max(near, 0.3 * far);
    }
    mix(pixel, ground, tints, weights, 0.9 + 0.1 * clamp(0.8 * depth - 0.35 * across + 0.45 * high, -0.4, 1));
  });
  pen.context.restore();

  const direction = (latitude, longitude) => [Math.cos(latitude) * Math.cos(longitude), Math.cos(latitude) * Math.sin(longitude), Math.sin(latitude)];
  const circle = (at) => Array.from({ length: 181 }, (_, i) => at(radians(2 * i))).map((v) => (dot(v, toward) >= 0 ? project(v) : null));
  for (const degrees of [-60, -30, 0, 30, 60, 90]) {
    pen.line(circle((angle) => direction(radians(degrees), angle)), "faint", 1, degrees ? 0.16 : 0.4);
    pen.line(circle((angle) => direction(angle, radians(degrees))), "faint", 1, 0.16);
  }
  pen.text("world", 34, pen.height - 7);
  axesOf([0, 0, 0, 1]).forEach((axis, i) => {
    const inCorner = (length) => [34 + length * dot(axis, right), pen.height - 40 - length * dot(axis, up)];
    pen.line([inCorner(0), inCorner(20)], "faint", 1.2);
    pen.text(AXIS_NAMES[i], ...inCorner(28));
  });
  axesOf(point.mean).forEach((axis, i) => {
    pen.line([[centre, centre], project(axis)], AXIS_NAMES[i], 2.2, dot(axis, toward) < 0 ? 0.4 : 0.9);
    // The name stands beside the line, whichever way that runs.
    const [[x, y], slope] = [project(axis, 0.62), Math.atan(dot(axis, up) / dot(axis, right)) || 0];
    pen.text(AXIS_NAMES[i], x - 12 * Math.sin(slope), y - 12 * Math.cos(slope), AXIS_NAMES[i], "center", "600 14px");
  });
  (point.truth ? axesOf(point.truth) : []).forEach((axis) => pen.plus(project(axis), "ink", dot(axis, toward) < 0 ? 0.35 : 1));
}

/** One axis from outside the sphere, around its mean. Gives the half-width in degrees. */
function drawCloseUp(canvas, point, axis) {
  const pen = penOf(canvas);
  const centre = axesOf(point.mean)[axis];
  const right = unit(cross(Math.abs(centre[2]) < 0.99 ? [0, 0, 1] : [0, 1, 0], centre));
  const up = cross(centre, right);
  const variance = axesOf(point.u).reduce((total, principal, i) => total + (1 - dot(principal, centre) ** 2) / Math.max(point.kappa[i], 0.1), 0);
  const halfWidth = Math.min(roundUp((2.5 * Math.sqrt(variance) * 180) / Math.PI), 90);
  const density = densityOfAxis(point, axis, radians(halfWidth) / 120);
  const [ground, tints, strength, weights] = [rgb("globe"), AXIS_NAMES.map(rgb), strengthOf(point), [0, 0, 0]];
  paint(pen, 0, 0, pen.width, 101, (x, y, pixel) => {
    const angle = Math.hypot(x, y) * radians(halfWidth);
    const stretch = Math.sin(angle) / (Math.hypot(x, y) || 1);
    weights[axis] = strength * density(...centre.map((c, i) => Math.cos(angle) * c + stretch * (x * right[i] + y * up[i]))) ** 0.7;
    mix(pixel, ground, tints, weights, 1);
  });
  if (point.truth) {
    const truth = axesOf(point.truth)[axis];
    const sine = Math.hypot(...cross(truth, centre)) || 1e-12;
    const reach = ((pen.width / 2) * Math.atan2(sine, dot(truth, centre))) / radians(halfWidth) / sine;
    pen.plus([pen.width / 2 + reach * dot(truth, right), pen.width / 2 - reach * dot(truth, up)], "ink");
  }
  return halfWidth;
}
