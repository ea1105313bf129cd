// Plays a student in Chromium. `node test.js SITE` tests a built site, and with `--measure` it
// prints the figures and takes the README's picture instead.

import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { chmodSync, mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { extname, join } from "node:path";
import { after, test } from "node:test";
import { gzipSync } from "node:zlib";
import { chromium } from "playwright-core";

const [site, mode] = process.argv.slice(2);
const TYPES = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css" };
const files = readdirSync(site);

// The site must also work below the root of a host.
const server = createServer(({ url }, response) => {
  const name = url === "/class/" ? "index.html" : url.replace("/class/", "");
  if (!files.includes(name)) return response.writeHead(404).end();
  response.setHeader("content-type", TYPES[extname(name)] ?? "application/octet-stream");
  response.end(readFileSync(join(site, name)));
});
await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
const home = `http://127.0.0.1:${server.address().port}/class/`;
const browser = await chromium.launch({
  executablePath: execFileSync("sh", ["-c", "command -v chromium"], { encoding: "utf8" }).trim(),
  args: ["--disable-background-networking", "--disable-gpu"],
});

async function close() {
  await browser.close();
  server.close();
}

/** Opens the site for `scenario`, which may cause no error and no request to another place. */
async function visit(scenario, { url = home, width = 1440, height = 860 } = {}) {
  const page = await browser.newPage({ viewport: { width, height } });
  // The tests may get a compiler that was built without optimization.
  page.setDefaultTimeout(120_000);
  const faults = [];
  page.on("pageerror", (error) => faults.push(`${error}`));
  page.on("console", (line) => line.type() === "error" && faults.push(line.text()));
  page.on(
    "request",
    (it) => it.url().startsWith(home) || /^(blob|data):/.test(it.url()) || faults.push(it.url()),
  );
  await page.goto(url);
  await settled(page);
  await scenario(page);
  assert.deepEqual(faults, []);
  await page.close();
}

const settled = (page) => page.waitForSelector("#explanation[aria-busy=false]");
const inner = (page, selector) => page.frameLocator("iframe").locator(selector);

async function type(page, source) {
  await page.focus(".cm-content");
  await page.keyboard.press("Control+A");
  await page.keyboard.insertText(source);
  await settled(page);
}

async function openStop(page, name) {
  if (["SysY", "IR"].includes(name)) await page.selectOption("#language", { label: name });
  else await page.locator("#stops").getByText(name, { exact: true }).click();
  await settled(page);
}

async function run(page) {
  await page.click("#run");
  await page.waitForSelector("#stop:disabled");
  return [await page.textContent("#output"), await page.textContent("#status")];
}

function declareTests() {
  after(close);

  test("each stop of the tour shows what its lesson says, and runs", () =>
    visit(async (page) => {
      for (const [name, remark, output] of [
        ["Liveness", /not strongly live/, /^7\n$/],
        ["Available", /`?a \* b`? .*(reused|available)/, /^85\n$/],
        ["MOD", /loaded again.*bump/s, /^132\n$/],
        ["Registers", /stack|memory|spill/, /^1123\n$/],
        ["A mistake", /./, /heap overflow in `strcpy`.*main\.c:7/s],
        ["SysY", /./, /^42\n$/],
        ["IR", /./, /^$/],
      ]) {
        await openStop(page, name);
        assert.match(await inner(page, "#why").textContent(), remark, name);
        assert.equal(await page.isVisible("#messages"), false, name);
        assert.match((await run(page))[0], output, name);
      }
      assert.equal(await page.textContent("#status"), "Exit status 55");
    }));

  test("the page follows the source, the cursor and the controls", () =>
    visit(async (page) => {
      await type(page, "int cube(int x) {\n    return x * x * x;\n}");
      await inner(page, "#views >> text=code").click();
      assert.match(await inner(page, "#view").textContent(), /mulw/);
      await page.selectOption("#target", "x86_64");
      await settled(page);
      assert.match(await inner(page, "#view").textContent(), /imull/);
      await page.click(".cm-line:nth-child(2)");
      assert.equal(await inner(page, "#why h2").textContent(), "What happened to line 2");
      assert.match(await page.textContent(".cm-line.chosen"), /return/);
    }));

  test("diagnostics are underlined where they are", () =>
    visit(async (page) => {
      await type(page, 'int f(int length) { char *s = "漢字"; return lenght + *s; }');
      assert.equal(await page.textContent(".cm-lintRange-error"), "lenght");
      assert.match(await page.textContent("#messages"), /did you mean `length`/);
      await type(page, `int x = ${"(".repeat(100000)}`);
      assert.match(await page.textContent("#messages"), /nest/);
      await type(page, "int x;");
      assert.equal(await page.isVisible("#messages"), false);
    }));

  test("a program that never ends can be stopped, and one that floods is ended", () =>
    visit(async (page) => {
      await type(page, '#include <stdio.h>\nint main(void) { puts("on"); for (;;) {} }');
      await page.keyboard.press("Control+Enter");
      await page.waitForSelector("#output >> text=on");
      await page.click("#stop");
      assert.equal(await page.textContent("#status"), "Stopped");
      await type(page, '#include <stdio.h>\nint main(void) { for (;;) printf("%900d\\n", 1); }');
      assert.match((await run(page))[0].slice(-500), /at most 200000 bytes/);
    }));

  test("source and output stay text", () =>
    visit(async (page) => {
      const markup = "</script><img src=x onerror=alert(1)>";
      await type(page, `#include <stdio.h>\nint main(void) { puts("${markup}"); "${markup}"; }`);
      assert.equal((await run(page))[0], `${markup}\n`);
      assert.ok((await page.textContent("#messages")).includes(markup));
      assert.equal(
        (await page.locator("img[src=x]").count()) + (await inner(page, "img").count()),
        0,
      );
    }));

  test("the download runs under QEMU", () =>
    visit(async (page) => {
      const folder = mkdtempSync(join(tmpdir(), "playground"));
      const [download] = await Promise.all([
        page.waitForEvent("download"),
        page.click("#download"),
      ]);
      const path = join(folder, download.suggestedFilename());
      await download.saveAs(path);
      chmodSync(path, 0o755);
      assert.equal(spawnSync("qemu-riscv64", [path], { encoding: "utf8" }).stdout, "7\n");
      rmSync(folder, { recursive: true });
    }));

  test("a link holds the whole state", async () => {
    let url;
    await visit(async (page) => {
      await type(page, "int f(int é) {\n    return é + 1;\n}");
      await page.fill("#registers", "3");
      await page.selectOption("#level", "s");
      await page.fill("#input", "4 2");
      await settled(page);
      await inner(page, "#views >> text=registers").click();
      await page.click("#copy");
      await page.waitForSelector("#status >> text=link");
      url = page.url();
    });
    const restored = async (page) => {
      const values = ["#registers", "#level", "#input"].map((id) => page.inputValue(id));
      assert.deepEqual(await Promise.all(values), ["3", "s", "4 2"]);
      assert.match(await page.textContent(".cm-content"), /return é \+ 1/);
      assert.equal(await inner(page, "#views [aria-current=true]").textContent(), "registers");
    };
    await visit(restored, { url });
    const damaged = async (page) => assert.match(await page.textContent("#status"), /damaged/);
    await visit(damaged, { url: url.slice(0, -20) });
  });

  test("Tab reaches everything, and a phone needs no scrolling sideways", () =>
    visit(
      async (page) => {
        const reached = new Set();
        for (let count = 0; count < 24; count++) {
          await page.keyboard.press("Tab");
          reached.add(
            await page.evaluate(
              () =>
                document.activeElement.ariaLabel ||
                document.activeElement.id ||
                document.activeElement.title,
            ),
          );
        }
        for (const name of ["target", "download", "Source", "run", "Input", "Explanation"]) {
          assert.ok(reached.has(name), name);
        }
        assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);
      },
      { width: 360, height: 700 },
    ));
}

const read = (path) => readFileSync(new URL(`../${path}`, import.meta.url), "utf8");

/** The time from a key in `main` until the new page is painted. */
async function measure(page, source, level) {
  await page.selectOption("#level", level);
  await type(page, source);
  await page.click(".cm-line >> text=/^int main/");
  await page.keyboard.press("End");
  const times = [];
  for (let count = 0; count < 21; count++) {
    const timed = page.evaluate(async () => {
      await new Promise((resolve) =>
        addEventListener("keydown", resolve, { once: true, capture: true }),
      );
      const [start, frame] = [performance.now(), document.querySelector("iframe").contentDocument];
      await new Promise((resolve) => frame.addEventListener("replace", resolve, { once: true }));
      await new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
      return Math.round(performance.now() - start);
    });
    await page.waitForTimeout(200);
    await page.keyboard.press("Space");
    times.push(await timed);
    await settled(page);
  }
  times.sort((a, b) => a - b);
  const lines = source.split("\n").length - 1;
  console.log(`${lines} lines at -O${level}: median ${times[10]} ms, worst ${times[20]} ms`);
}

if (mode === "--measure") {
  const bytes = files.reduce((sum, it) => sum + gzipSync(readFileSync(join(site, it))).length, 0);
  console.log(`download: ${bytes} bytes with gzip`);
  const picture = read("examples/mandelbrot.c").replace("int main(", "int draw(");
  const sources = [picture + read("examples/calculator.c"), read("benches/programs/ray_tracer.c")];
  for (const source of sources) {
    for (const level of "12") await visit((page) => measure(page, source, level));
  }
  await visit(async (page) => {
    await openStop(page, "Registers");
    await run(page);
    await page.screenshot({
      path: new URL("../docs/images/playground.png", import.meta.url).pathname,
    });
  });
  await close();
} else {
  declareTests();
}
