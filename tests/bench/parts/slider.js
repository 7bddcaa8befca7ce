// The `slider` part: the time from a move of a width's slider to the redrawn curve.

import { jsonFrom } from "../../support/native.js";
import { dayColumn, openSmhi, shownSettings, smhiFiles } from "../../support/predict.js";
import { IN_BROWSER, PYTHON, here, inChromium } from "../contenders.js";
import { median } from "../race.js";

/** Each slider is moved a step at a time, from so many steps below where it starts to as many above. */
const REACH = 15;

/** Runs in the page. It gives each move's widths, and its milliseconds until the curve is laid out and painted. */
async function moveSliders(reach) {
  const figure = document.querySelector('figure[aria-label="The day’s curve"]');
  const sliders = [...document.querySelectorAll(".slider")];
  const changed = () =>
    new Promise((resolve, reject) => {
      const observer = new MutationObserver(() => {
        observer.disconnect();
        resolve();
      });
      observer.observe(figure.querySelector("svg[aria-hidden]:not(.icon)"), { childList: true });
      setTimeout(() => reject(new Error("The curve did not follow the slider.")), 20_000);
    });
  // A task that a frame's callback posts runs when that frame has been painted.
  const painted = () => new Promise((resolve) => requestAnimationFrame(() => scheduler.postTask(resolve, { priority: "user-blocking" })));
  const moves = [];
  for (const slider of sliders) {
    const start = slider.valueAsNumber;
    const steps = Array.from({ length: 2 * reach + 1 }, (_, index) => start - reach + index);
    for (const step of [...steps.filter((step) => step >= 0 && step <= slider.max), start]) {
      // A browser delivers a drag's events just before a frame.
      await new Promise(requestAnimationFrame);
      const [redrawn, since] = [changed(), performance.now()];
      slider.value = step;
      slider.dispatchEvent(new Event("input", { bubbles: true }));
      await redrawn;
      // The rest of the page follows in microtasks.
      await scheduler.postTask(() => figure.getBoundingClientRect(), { priority: "user-blocking" });
      const drawn = performance.now() - since;
      await painted();
      const widths = sliders.map((slider) => Number.parseFloat(slider.ariaValueText.replaceAll(",", "")));
      moves.push({ widths, drawn, painted: performance.now() - since });
    }
  }
  return moves;
}

/** Does the lab as a new user would. `job` tells the peer what was asked. */
async function dragSliders(page, url, files) {
  await page.setViewportSize({ width: 1280, height: 1000 });
  await page.goto(url);
  await openSmhi(page, files);
  await page.getByText("NORWAY").waitFor();
  await dayColumn(page, "Product");
  const moves = await page.evaluate(moveSliders, REACH);
  await page.getByLabel("Full digits").check();
  return {
    job: { ...(await shownSettings(page)), moves: moves.map(({ widths }) => widths) },
    timings: { "curve redrawn": moves.map(({ drawn }) => drawn), "frame painted": moves.map(({ painted }) => painted) },
    last: [...(await dayColumn(page, "Product")), ...(await dayColumn(page, "Sum"))],
  };
}

/** Each of `contenders` gives `timings`, which names lists of milliseconds, and the numbers of its `last` move. */
async function printMoves(contenders, repeat) {
  const lines = new Map();
  for (let round = 1; round <= repeat; round++) {
    let first;
    for (const [name, run] of Object.entries(contenders)) {
      const { timings, last } = await run();
      first ??= last;
      if (!last.every((value, index) => Math.abs(value - first[index]) < 1e-6)) {
        throw new Error(`${name} did not get the page's numbers: ${last} against ${first}.`);
      }
      for (const [what, times] of Object.entries(timings)) {
        lines.set(`${name}, ${what}`, [...(lines.get(`${name}, ${what}`) ?? []), ...times]);
      }
      console.error(`  ${round}/${repeat} ${name}`);
    }
  }
  console.log("The sum and the product at eleven hours, from SMHI's 114,950 readings, for each move of a slider.\n");
  console.log("| | Median, ms | 95th percentile, ms | Worst, ms | Moves |\n| --- | ---: | ---: | ---: | ---: |");
  for (const [name, times] of lines) {
    const sorted = times.toSorted((a, b) => a - b);
    const figures = [median(times), sorted[Math.ceil(0.95 * times.length) - 1], sorted.at(-1)];
    console.log(`| ${name} | ${figures.map((time) => time.toFixed(1)).join(" | ")} | ${times.length} |`);
  }
}

export async function slider({ repeat }) {
  const files = smhiFiles();
  console.log("\n## The day's curve under a slider\n");
  if (!files) return console.log("Skipped: ../shared/data/smhi is absent.");
  let dragged;
  const contenders = {
    [IN_BROWSER]: async () => (dragged = await inChromium((page, url) => dragSliders(page, url, files))),
    NumPy: () => jsonFrom(PYTHON, [here("kernel_peer.py"), ...files, JSON.stringify(dragged.job)]),
  };
  await printMoves(contenders, repeat);
}
