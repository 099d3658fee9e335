// Ways to use a report. Each gives what it saw, which the tests in C# judge.
import { layoutFaults, look, read, sensorBars, settle } from "./looking.mjs";

/** Gives the place on the screen of a share of the first plot's width. */
async function firstPlot(page) {
  const surface = page.locator("#attitude .surface").first();
  await surface.evaluate((element) => element.scrollIntoView({ block: "center" }));
  const box = await surface.boundingBox();
  const [left, right] = await surface.evaluate(({ style }) => ["--left", "--right"].map((side) => parseFloat(style.getPropertyValue(side))));
  return (share) => ({ x: box.x + left + share * (box.width - left - right), y: box.y + box.height / 2 });
}

async function dragMouse(page, from, to) {
  await page.mouse.move(from.x, from.y);
  await page.mouse.down();
  await page.mouse.move(to.x, to.y);
  await page.mouse.up();
  return read(page);
}

async function dragFinger(page, from, to) {
  const session = await page.context().newCDPSession(page);
  await session.send("Input.dispatchTouchEvent", { type: "touchStart", touchPoints: [from] });
  await session.send("Input.dispatchTouchEvent", { type: "touchMove", touchPoints: [to] });
  // A finger that lifts at speed flings the page, and Chromium takes the next tap for stopping that.
  await page.waitForTimeout(150);
  await session.send("Input.dispatchTouchEvent", { type: "touchEnd", touchPoints: [] });
  return read(page);
}

/** Moves the focus with Tab alone. */
async function tabTo(page, selector, key = "Tab") {
  for (let presses = 0; !(await page.evaluate((wanted) => document.activeElement.matches(wanted), selector)); presses++) {
    if (presses > 60) throw new Error(`${key} does not reach ${selector}`);
    await page.keyboard.press(key);
  }
}

async function press(page, key) {
  await page.keyboard.press(key);
  return read(page);
}

export async function mouse(page) {
  const start = await read(page);
  await page.locator("#slider").fill("260");
  const early = await look(page);
  await page.locator("#slider").fill("1000");
  const end = await look(page);
  await page.check("#centred");
  const centred = await look(page);

  const at = await firstPlot(page);
  const clicked = await dragMouse(page, at(0.9), at(0.9));
  await dragMouse(page, at(0.1), at(0.3));
  const zoomed = await dragMouse(page, at(0.9), at(0.9));
  const [title, findings, text, foreignElements] = [
    await page.title(),
    await page.locator("#findings li").allTextContents(),
    await page.locator("body").innerText(),
    await page.locator("img, b, script:not(#data):not([type=module])").count(),
  ];
  return { title, findings, text, foreignElements, start, early, end, centred, clicked, zoomed };
}

export async function keyboard(page) {
  await tabTo(page, "#findings .when button");
  const finding = await press(page, "Enter");
  await tabTo(page, "#advice .copy");
  await page.keyboard.press("Enter");
  await page.getByText("Copied").waitFor();
  const copied = await page.evaluate(() => navigator.clipboard.readText());

  await tabTo(page, "#reset");
  const reset = await press(page, "Enter");
  await tabTo(page, "#begin", "Shift+Tab");
  await page.keyboard.type("8");
  await page.keyboard.press("Tab");
  await page.keyboard.type("13");
  const typed = await press(page, "Enter");

  await tabTo(page, "#slider", "Shift+Tab");
  const [last, first] = [await press(page, "End"), await press(page, "Home")];
  await press(page, "End");
  await press(page, "PageDown");
  await tabTo(page, "#play", "Shift+Tab");
  await page.keyboard.press("Space");
  await page.getByText("Play", { exact: true }).waitFor();
  const played = await read(page);

  await tabTo(page, "#zoom-in");
  const [zoomedIn, zoomedOut, whole] = [await press(page, "Space"), await press(page, "-"), await press(page, "0")];
  return { finding, copied, reset, typed, first, last, played, zoomedIn, zoomedOut, whole };
}

export async function phone(page) {
  const seen = {};
  for (const width of [320, 390]) {
    await page.setViewportSize({ width, height: 700 });
    await page.tap("#reset");
    const at = await firstPlot(page);
    const slipped = (place) => ({ ...place, x: place.x + 3 });
    const tapped = await dragFinger(page, at(0.5), slipped(at(0.5)));
    const clicked = await dragMouse(page, at(0.75), slipped(at(0.75)));
    const faultsWhole = await faultsOfPage(page);
    const again = await firstPlot(page);
    const dragged = await dragFinger(page, again(0.25), again(0.5));
    seen[width] = { tapped, clicked, dragged, faults: [...faultsWhole, ...(await faultsOfPage(page))] };
  }
  return seen;
}

/** At the top of the page, where the timeline covers nothing. */
async function faultsOfPage(page) {
  await page.evaluate(() => {
    document.querySelectorAll("details").forEach((details) => (details.open = true));
    scrollTo(0, 0);
  });
  await settle(page);
  return page.evaluate(layoutFaults);
}

export async function minute(page) {
  const whole = await read(page);
  const at = await firstPlot(page);
  return { whole, zoomed: await dragMouse(page, at(0.5), at(0.5 + 60 / whole.span[1])) };
}

export async function shares(page) {
  await settle(page);
  const firstScreen = await page.evaluate(() =>
    [...document.querySelectorAll("#findings li")].filter((item) => item.getBoundingClientRect().bottom < innerHeight).map((item) => item.textContent));
  return { firstScreen, sensors: await page.evaluate(sensorBars) };
}
