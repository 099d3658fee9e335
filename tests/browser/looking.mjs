// What a person sees of a report. The functions that take no page run inside it.
export const settle = (page) => page.evaluate(() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))));

/** The moment, the span and their words. */
export async function read(page) {
  await settle(page);
  return page.evaluate(() => ({
    seconds: parseFloat(document.getElementById("time").textContent),
    span: ["begin", "end"].map((id) => document.getElementById(id).valueAsNumber),
    verdict: document.getElementById("verdict").textContent,
    thinning: document.getElementById("thinning").textContent,
    readouts: [...document.querySelectorAll(".readout")].map((readout) => readout.textContent),
  }));
}

/** That, and how much of each canvas is in colour. */
export async function look(page) {
  return { ...(await read(page)), ...(await page.evaluate(colouredShares)) };
}

function colouredShares() {
  const share = (canvas) => {
    const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    let coloured = 0;
    for (let i = 0; i < data.length; i += 4) coloured += Math.max(data[i], data[i + 1], data[i + 2]) - Math.min(data[i], data[i + 1], data[i + 2]) > 40;
    return (4 * coloured) / data.length;
  };
  const shown = [...document.querySelectorAll("#plots canvas")].filter((canvas) => canvas.clientWidth > 0);
  return { sphere: share(document.getElementById("sphere")), plots: Object.fromEntries(shown.map((canvas, i) => [`${i} ${canvas.ariaLabel}`, share(canvas)])) };
}

/** For each sensor, its words and the share of its bar that is drawn as disturbed or as an outlier. */
export function sensorBars() {
  const tintOf = (name) => parseInt(getComputedStyle(document.body).getPropertyValue(`--${name}`).trim().slice(1), 16);
  const [setAside, all] = [["warn", "bad"].map(tintOf), ["warn", "bad", "good", "idle", "odd", "ink"].map(tintOf)];
  const bars = [...document.querySelectorAll("#sensors figure")].filter((figure) => figure.querySelector("strong").textContent);
  return Object.fromEntries(bars.map((figure) => {
    const canvas = figure.querySelector("canvas");
    const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    const pixels = Array.from({ length: data.length / 4 }, (_, i) => (data[4 * i] << 16) | (data[4 * i + 1] << 8) | data[4 * i + 2]);
    const count = (tints) => pixels.filter((pixel) => tints.includes(pixel)).length;
    return [figure.querySelector("strong").textContent, { words: figure.querySelector(".name").textContent, drawn: count(setAside) / count(all) }];
  }));
}

/** Keeps the box of each text on a canvas, until the canvas is cleared by being given a width. */
export function recordCanvasText() {
  const { fillText } = CanvasRenderingContext2D.prototype;
  CanvasRenderingContext2D.prototype.fillText = function (text, x, y) {
    const size = this.measureText(text);
    const [left, right] = [x - size.actualBoundingBoxLeft, x + size.actualBoundingBoxRight];
    this.canvas.texts.push({ text, left, right, top: y - size.actualBoundingBoxAscent, bottom: y + size.actualBoundingBoxDescent });
    fillText.call(this, text, x, y);
  };
  const width = Object.getOwnPropertyDescriptor(HTMLCanvasElement.prototype, "width");
  Object.defineProperty(HTMLCanvasElement.prototype, "width", {
    ...width,
    set(value) {
      this.texts = [];
      width.set.call(this, value);
    },
  });
}

/** Text that overlaps, is cut off, or breaks inside a word or between a number and its unit. */
export function layoutFaults() {
  const faults = document.documentElement.scrollWidth > innerWidth ? ["the page is wider than the screen"] : [];
  const findOverlaps = (boxes) => boxes.forEach((a, i) => boxes.slice(0, i).forEach((b) => {
    const [across, down] = [Math.min(a.right, b.right) - Math.max(a.left, b.left), Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top)];
    if (across > 1 && down > 1) faults.push(`"${a.text}" overlaps "${b.text}"`);
  }));

  const words = [];
  const walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
  for (let node = walker.nextNode(); node; node = walker.nextNode()) {
    for (const { 0: text, index } of node.parentElement.checkVisibility() ? node.data.matchAll(/\S*\d (?:s|Hz|rad\/s)\b|\S+/g) : []) {
      const range = new Range();
      range.setStart(node, index);
      range.setEnd(node, index + text.length);
      const { left, right, top, bottom } = range.getBoundingClientRect();
      const scroller = node.parentElement.closest("pre, .table");
      if (new Set([...range.getClientRects()].map((line) => line.top)).size > 1) faults.push(`"${text}" breaks`);
      else if (!scroller) words.push({ text, left, right, top, bottom });
    }
  }
  findOverlaps(words);

  for (const canvas of [...document.querySelectorAll("canvas")].filter((each) => each.clientWidth > 0)) {
    findOverlaps(canvas.texts);
    const isCut = ({ left, right, top, bottom }) => left < -0.5 || top < -0.5 || right > canvas.clientWidth + 0.5 || bottom > canvas.clientHeight + 0.5;
    faults.push(...canvas.texts.filter(isCut).map(({ text }) => `"${text}" is cut off`));
  }
  for (const input of document.querySelectorAll("input[type=number]")) {
    if (input.scrollWidth > input.clientWidth) faults.push(`"${input.value}" is cut off`);
  }
  return faults;
}
