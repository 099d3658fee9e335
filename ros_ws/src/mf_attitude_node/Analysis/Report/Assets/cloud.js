// The field's readings, seen along each axis, before and after calibration. All six views have one scale.
const CLOUD_VIEWS = ["before", "after"].flatMap((stage) => [[0, 1], [0, 2], [1, 2]].map((axes) => ({ stage, axes })));

const cloudRadius = quantile(cloud.map(({ after }) => Math.hypot(...after)), 0.5);
const cloudReach = 1.12 * Math.max(cloudRadius, quantile(cloud.flatMap(({ before, after }) => [...before, ...after].map(Math.abs)), 0.998));

function drawCloud(canvas, { stage, axes: [across, up] }, [begin, end]) {
  const pen = penOf(canvas);
  const half = pen.width / 2;
  const place = (x, y) => [half * (1 + x / cloudReach), half * (1 - y / cloudReach)];
  const circle = Array.from({ length: 73 }, (_, i) => place(cloudRadius * Math.cos(radians(5 * i)), cloudRadius * Math.sin(radians(5 * i))));
  pen.line([[0, half], [pen.width, half], null, [half, 0], [half, pen.height]], "grid");
  pen.line(circle, "faint", 1, 0.7);

  const dots = (readings) => readings.map((reading) => place(reading[stage][across], reading[stage][up])).map(([x, y]) => [x - 1, y - 1, 2, 2]);
  const isInView = ({ t }) => t >= begin && t <= end;
  pen.boxes(dots(cloud.filter((reading) => !isInView(reading))), "idle", 0.25);
  pen.boxes(dots(cloud.filter(isInView)), stage === "before" ? "faint" : "estimate", 0.5);
}
