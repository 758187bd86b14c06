// The playground in Chromium, opened as a plain file.
import assert from "node:assert/strict";
import { execFileSync, execSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

const PAGE = pathToFileURL("dist/index.html").href;
const executablePath =
  process.env.CHROMIUM ?? execSync("command -v chromium", { encoding: "utf8" }).trim();
const browser = await chromium.launch({ executablePath });
after(() => browser.close());

/** Each test also fails on any script error, or any request but for the page itself. */
function scenario(name, body, options = {}) {
  test(name, async () => {
    const page = await browser.newPage(options);
    const mishaps = [];
    page.on("pageerror", (error) => mishaps.push(error.message));
    page.on(
      "request",
      (request) => /^(file|blob|data):/.test(request.url()) || mishaps.push(request.url()),
    );
    await page.goto(PAGE);
    const shows = (selector, hasText) => page.locator(selector, { hasText }).first().waitFor();
    const press = (name) => page.getByRole("button", { name, exact: true }).click();
    const tab = (name) => page.getByRole("tab", { name }).click();
    const write = (code) => page.getByLabel("Program").fill(code);
    await body({ page, shows, press, tab, write });
    await page.close();
    assert.deepEqual(mishaps, []);
  });
}

scenario("runs the examples", async ({ page, shows, press }) => {
  for (const name of ["hello", "rot13", "fizzbuzz", "e-digits", "mandelbrot"]) {
    await page.selectOption("#example", name);
    await press("Run");
    await shows("#status", "Ended");
    assert.equal(
      await page.textContent("#output"),
      readFileSync(`../programs/${name}.out`, "utf8"),
    );
  }
});

scenario("counts steps, and shows the whole tape", async ({ page, shows, press, write }) => {
  await write("++++++++[>+++++++++<-]>>+(+):");
  await page.selectOption("#countSteps", "yes");
  await page.check("[value=procedures]");
  await press("Run");
  await shows("#status", "120 steps");
  await page.getByText("Whole tape").click();
  await shows("#overview", /1: +72 +\[2\] +\|H\.\|/);
  await page.fill("#maxSteps", "50");
  await press("Run");
  await shows("#status", "the limit of 50 steps");
});

scenario("shows errors in place, and markup as text", async ({ page, shows, press, write }) => {
  await write("😀é +]");
  await shows(".cm-lintRange-error", /^\]$/);
  await write(",[.,]");
  await page.fill("#input", "<b id=injected>x</b>");
  await press("Run");
  await shows("#output", "<b id=injected>x</b>");
  assert.equal(await page.locator("#injected").count(), 0);
  await page.selectOption("#tape", "right");
  await write("字<+");
  await press("Run");
  await shows("#status", "off the left end");
  await shows(".current", "+");
});

scenario(
  "steps, goes back and stops at a breakpoint, by keyboard",
  async ({ page, shows, write }) => {
    await write("+++[>++<-]>.");
    for (const steps of [0, 1, 2]) {
      await page.keyboard.press("F8");
      await shows("#status", `Paused, ${steps} steps`);
    }
    await page.keyboard.press("F7");
    await shows(".pointer b", "1");
    await page.keyboard.press("ArrowLeft");
    await page.keyboard.press("F9");
    await page.keyboard.press("Control+Enter");
    await shows("#status", "Breakpoint");
    await shows(".pointer b", "6");
  },
);

scenario("survives an endless loop and a flood", async ({ page, shows, press, write }) => {
  for (const code of ["+[]", "+[+.+]"]) {
    await write(code);
    await press("Run");
    await shows("#status", /Running, \d{3}/);
    await press("Stop");
    await shows("#status", "Ready");
  }
  assert.ok((await page.textContent("#output")).length < 60_000);
});

scenario(
  "links the listings to the source, profiles and races",
  async ({ page, shows, press, tab, write }) => {
    await write("é ,[->+++<]-[>-[>-[-.]<-]<-]");
    await tab("Optimizer");
    await page.locator("#ir div", { hasText: "copy [1], [0] * 3" }).hover();
    assert.equal((await page.locator("#editor .linked").allTextContents()).join(""), "[->+++<]");
    await shows("#bytecode .linked", "MUL");
    await page.selectOption("#level", "0");
    await shows("#ir-count", "26");
    await press("Heat map");
    await shows(".heat-5", "[-.]");
    await press("Race naive against -O3");
    await shows("#findings", /times as fast|Too short/);
  },
);

scenario("a link carries the program and its options", async ({ page, shows, press, write }) => {
  await write("- 字 .");
  await page.selectOption("#cell", "16");
  await press("Share link");
  await page.waitForURL(/#1\./);
  await page.reload();
  await shows(".cm-content", "- 字 .");
  await press("Run");
  await shows(".pointer b", "65535");
  await page.goto(PAGE + "#1.broken");
  await shows("#status", "damaged");
});

scenario("a link of the first release opens", async ({ page, shows, press }) => {
  await page.goto(PAGE + readFileSync("../tests/compat/v1/link.txt", "utf8").trim());
  await shows(".cm-content", ",- 字 .");
  await press("Run");
  await shows(".pointer b", "65535");
});

scenario(
  "the lessons work at phone width",
  async ({ page, shows, press, tab }) => {
    await tab("Learn");
    for (let lesson = 1; lesson < 5; lesson++) await press("Next");
    await press("Load this program");
    await press("Run");
    await tab("Input and output");
    await shows("#output", "IBM");
    assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth));
  },
  { viewport: { width: 360, height: 740 }, colorScheme: "dark" },
);

scenario("the package and an emitted module work in a browser", async ({ page }) => {
  const emitted = execFileSync(process.env.BFC ?? "../build/bfc", ["--emit=js", "-e", ",[+.,]"], {
    encoding: "utf8",
  });
  await page.goto("about:blank");
  const outputs = await page.evaluate(
    async (sources) => {
      const load = (text) =>
        import(URL.createObjectURL(new Blob([text], { type: "text/javascript" })));
      const [library, program] = await Promise.all(sources.map(load));
      return [library.interpret(",[+.,]", "HAL"), new TextDecoder().decode(program.run("HAL"))];
    },
    [readFileSync("dist/lib/index.js", "utf8"), emitted],
  );
  assert.deepEqual(outputs, ["IBM", "IBM"]);
});

scenario("names the cells of an EBF program", async ({ page, shows, press }) => {
  await page.selectOption("#example", "fizzbuzz");
  await press("Step");
  await shows(".cell.pointer", "left");
});

scenario("has numbers and checks for overflow", async ({ page, shows, press, write }) => {
  await page.selectOption("#syntax", "bpk");
  await page.selectOption("#io", "numbers");
  await page.selectOption("#overflow", "error");
  await write("+{ff}.+");
  await press("Run");
  await shows("#status", "above 255");
  assert.equal(await page.textContent("#output"), "255\n");
});

scenario("keeps the program over a reload", async ({ page, shows, press, write }) => {
  await press("Share link");
  await page.waitForURL(/#1/);
  await page.selectOption("#io", "numbers");
  await write("+++++.");
  await page.reload();
  await press("Run");
  await shows("#status", "Ended");
  assert.equal(await page.textContent("#output"), "5\n");
});

scenario(
  "shows the output on a phone",
  async ({ page, shows, press }) => {
    await press("Run");
    await shows("#output", "Hello");
    const { y } = await page.locator("#output").boundingBox();
    assert.ok(y >= 0 && y + 40 < 667, `the output is at ${y}`);
  },
  { viewport: { width: 375, height: 667 } },
);
