// Usage: node check.mjs REPORT.html
// Uses a report as a person would, in the Chromium named by CHROMIUM or found on PATH, and prints what it saw as JSON.
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

const candidates = ["chromium", "google-chrome", "chromium-browser"].flatMap((name) => process.env.PATH.split(delimiter).map((folder) => join(folder, name)));
const browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? candidates.find(existsSync), args: ["--disable-gpu", "--disable-quic"] });
const page = await browser.newPage({ viewport: { width: 1300, height: 1500 }, offline: true });
page.setDefaultTimeout(120_000);

const problems = [];
page.on("pageerror", (error) => problems.push(error.message));
page.on("console", (message) => message.type() === "error" && problems.push(message.text()));
page.on("dialog", (dialog) => problems.push(`a dialog: ${dialog.message()}`) && dialog.dismiss());
page.on("request", (request) => request.isNavigationRequest() || problems.push(`a request for ${request.url()}`));

async function look() {
  await page.evaluate(() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))));
  return page.evaluate(() => {
    const colouredShare = (canvas) => {
      const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
      let coloured = 0;
      for (let i = 0; i < data.length; i += 4) coloured += Math.max(data[i], data[i + 1], data[i + 2]) - Math.min(data[i], data[i + 1], data[i + 2]) > 40;
      return (4 * coloured) / data.length;
    };
    return {
      seconds: parseFloat(document.getElementById("time").textContent),
      verdict: document.getElementById("verdict").textContent,
      sphere: colouredShare(document.getElementById("sphere")),
      plots: [...document.querySelectorAll("#plots canvas")].map(colouredShare),
    };
  });
}

await page.goto(pathToFileURL(process.argv[2]).href);
const start = await look();
await page.locator("#slider").fill("260");
const early = await look();
await page.locator("#slider").fill("1000");
const end = await look();
await page.check("#centred");
const centred = await look();

const plot = await page.locator("#attitude canvas").first().boundingBox();
const at = (share) => [plot.x + share * plot.width, plot.y + plot.height / 2];
await page.mouse.click(...at(0.9));
const clicked = await look();
await page.mouse.move(...at(0.1));
await page.mouse.down();
await page.mouse.move(...at(0.3));
await page.mouse.up();
await page.mouse.click(...at(0.9));
const zoomed = await look();

await page.click("#play");
await page.waitForFunction((before) => parseFloat(document.getElementById("time").textContent) > before, zoomed.seconds);
await page.setViewportSize({ width: 390, height: 800 });
await look();
if (await page.evaluate(() => document.documentElement.scrollWidth > innerWidth)) problems.push("it is wider than a phone");

const [title, findings, text, foreignElements] = [
  await page.title(),
  await page.locator("#findings li").allTextContents(),
  await page.locator("body").textContent(),
  await page.locator("img, b, script:not(#data):not([type=module])").count(),
];
console.log(JSON.stringify({ problems, title, findings, text: text.slice(0, 50_000), foreignElements, start, early, end, centred, clicked, zoomed }));
await browser.close();
