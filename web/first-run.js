// For the benchmark: prints the milliseconds of a program's first run in the playground.
// usage: node first-run.js CELL SOURCE INPUT EXPECTED
import assert from "node:assert/strict";
import { execSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { deflateSync } from "node:zlib";
import { chromium } from "playwright-core";

const [cell, ...files] = process.argv.slice(2);
const [code, input, expected] = files.map((file) => readFileSync(file, "utf8"));
const link = deflateSync(JSON.stringify({ code, input, options: { cell } })).toString("base64url");
const executablePath =
  process.env.CHROMIUM ?? execSync("command -v chromium", { encoding: "utf8" }).trim();
const browser = await chromium.launch({ executablePath });
try {
  const page = await browser.newPage();
  await page.goto(`${pathToFileURL("dist/index.html").href}#1.${link}`);
  // The page first makes its listings, and the browser settles.
  await page.waitForTimeout(2000);
  await page.click("#run");
  const status = await page.locator("#status", { hasText: "Ended" }).textContent();
  assert.equal(await page.textContent("#output"), expected);
  console.log(status.match(/(\d+) ms/)[1]);
} finally {
  await browser.close();
}
