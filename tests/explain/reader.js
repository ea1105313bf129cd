// Plays a reader of the page. `tests/suite/explain/page.rs` adds this script to one, and names the scenario.

const all = (selector) => [...document.querySelectorAll(selector)];
const texts = (selector) => all(selector).map((it) => it.textContent.trim());
const text = (selector) => texts(selector).join("\n");
const sourceRow = (line) => document.querySelector(`#source [data-line="${line}"]`);

function press(...keys) {
  for (const key of keys) {
    document.body.dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true }));
  }
}

function same(actual, expected) {
  const [a, b] = [actual, expected].map((it) => JSON.stringify(it));
  if (a !== b) throw new Error(`${a} is not ${b}`);
}

function has(actual, expected) {
  if (!actual.includes(expected)) throw new Error(`${expected} is not in ${actual}`);
}

function noneOverlap(selector) {
  const boxes = all(selector).map((it) => it.getBoundingClientRect());
  const meet = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
  same(boxes.length > 0 && boxes.every((a) => boxes.every((b) => a === b || !meet(a, b))), true);
}

function lecture() {
  press("ArrowDown", "ArrowDown", "ArrowDown", "ArrowDown");
  has(text("#why"), "the assignment was removed because product is live but not strongly live");
  has(location.hash, "line=12");
  has(text("#view"), "xor");
  same(text("#view").includes("mul"), false);
  press("Home");
  has(text("#view .chosen"), "%product = mul");

  sourceRow(13).dispatchEvent(new MouseEvent("mouseover", { bubbles: true }));
  same(all("#view .pane").map((it) => [...it.querySelectorAll(".hot")].some((row) => row.textContent.includes("xor"))), [true, true]);

  press("2");
  same([all(".block").length, all(".arrow").length, all(".arrow.back").length], [4, 4, 1]);
  noneOverlap(".block");
  const loopBody = () => texts("tbody tr:nth-child(3) .now");
  press("Home");
  same(loopBody(), ["∅", "∅"]);
  press("ArrowRight");
  same(loopBody(), ["{k, mixed, n, product}", "∅"]);
  press("End");
  same(texts("tbody tr:nth-child(1) .now .faint"), ["k", "k", "product"]);

  press("5", "Home");
  same([all(".value").length, all(".value.housed").length], [3, 0]);
  same(all(".gauge.over").length > 0 && all(".bar.unhoused").length > 0, true);
  const phases = new Set();
  while (!text(".caption").includes("done")) {
    press("ArrowRight");
    phases.add(text(".caption .kind"));
  }
  same([...phases], ["spill", "coalesce", "simplify", "select", ""]);
  same(all(".value.housed").length, 3);
  noneOverlap(".value");

  press("]", "3");
  same(document.getElementById("function").value, "available_expressions");
  same(texts("tbody tr:last-child .now")[0], "{a * b}");

  sourceRow(41).click();
  has(text("#why"), "total is loaded again because update calls bump");
  press("4");
  noneOverlap(".callee");
  all("tbody tr")[0].dispatchEvent(new Event("focus"));
  same([all(".arrow.active").length, texts("#source .cited .number")], [1, ["30", "38"]]);
  all("#why button")[0].click();
  same(document.querySelector("#view select").value, "after cse");

  const paper = () => getComputedStyle(document.querySelector(".pane")).backgroundColor;
  const [first, second, third] = [paper(), (press("t"), paper()), (press("t"), paper())];
  same([first === second, first === third], [false, true]);
}

function hostile() {
  has(document.title, '<b>"a\\l&amp;.c');
  has(sourceRow(2).textContent, `<${"/"}script><img src=x onerror="document.title=1"> <!-${"-"}`);
  sourceRow(3).click();
  for (const view of "12345") {
    press(view);
    same([all("img, #file *").length, all("script").length], [0, 3]);
  }
  press("2");
  has(text("#view"), `puts("<${"/"}script>\\"\\\\N&lt;")`);
}

function large() {
  const line = texts("#source .row").findIndex((it) => it.includes("vmcase(OP_GETFIELD)")) + 4;
  sourceRow(line).click();
  same(document.getElementById("function").value, "luaV_execute");
  has(text("#why"), "live here");
  for (const [view, item] of [["2", ".block"], ["3", ".block"], ["4", ".callee"], ["5", ".value"]]) {
    press(view);
    const count = all(item).length;
    if (count < 2 || count > 64) throw new Error(`view ${view} has ${count} of ${item}`);
    if (view !== "4") same(all("#view .chosen").length > 0, true);
    if (view !== "5") noneOverlap(item);
  }
}

function play(scenario) {
  const verdict = document.body.appendChild(document.createElement("output"));
  const faults = [];
  addEventListener("error", (event) => faults.push(event.error.stack));
  try {
    scenario();
    same(performance.getEntriesByType("resource"), []);
  } catch (error) {
    faults.push(error.stack);
  }
  verdict.textContent = faults.join("\n") || "passed";
}
