// Usage: node check.mjs REPORT.html VISIT
// Uses a report as a person would, in the Chromium named by CHROMIUM or found on PATH, and prints what it saw as JSON.
// VISIT is one of those in visits.mjs.
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";
import { recordCanvasText } from "./looking.mjs";
import * as visits from "./visits.mjs";

const [report, visit] = process.argv.slice(2);
const candidates = ["chromium", "google-chrome", "chromium-browser"].flatMap((name) => process.env.PATH.split(delimiter).map((folder) => join(folder, name)));
const browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? candidates.find(existsSync), args: ["--disable-gpu", "--disable-quic"] });
const page = await browser.newPage({ viewport: { width: 1300, height: 900 }, offline: true, hasTouch: true, permissions: ["clipboard-read", "clipboard-write"] });
page.setDefaultTimeout(120_000);

const problems = [];
page.on("pageerror", (error) => problems.push(error.message));
page.on("console", (message) => message.type() === "error" && problems.push(message.text()));
page.on("dialog", (dialog) => problems.push(`a dialog: ${dialog.message()}`) && dialog.dismiss());
page.on("request", (request) => request.isNavigationRequest() || problems.push(`a request for ${request.url()}`));

await page.addInitScript(recordCanvasText);
await page.goto(pathToFileURL(report).href);
console.log(JSON.stringify({ ...(await visits[visit](page)), problems }));
await browser.close();
