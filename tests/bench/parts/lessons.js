// The `lessons` part: from a click on a lesson's card to its first chart.

import { LESSONS } from "../../support/teaching.js";
import { inChromium } from "../contenders.js";
import { median, printHeading, printRows } from "../race.js";

/** Runs in the page from its start. It clicks as soon as the card is there, and looks on every frame. */
async function clickAndWatch(title) {
  const until = async (find) => {
    while (!find()) await new Promise(requestAnimationFrame);
    return find();
  };
  const card = await until(() => [...document.querySelectorAll("a strong")].find((name) => name.textContent === title));
  const clicked = performance.now();
  card.click();
  await until(() => document.querySelector('main figure[aria-busy="false"] .sheet svg :is(path, rect, line)'));
  await new Promise(requestAnimationFrame);
  return { card: clicked / 1000, chart: (performance.now() - clicked) / 1000 };
}

export async function lessons({ repeat }) {
  const rows = [["", "Card shown after, s", "Click to chart: median, s", "Worst, s"]];
  for (const { title } of LESSONS) {
    const runs = [];
    const visit = async (page, url) => {
      await page.addInitScript(`globalThis.measured = (${clickAndWatch})(${JSON.stringify(title)})`);
      await page.goto(url);
      await page.getByRole("complementary").waitFor();
      return page.evaluate(() => globalThis.measured);
    };
    while (runs.length < repeat) runs.push(await inChromium(visit));
    const [cards, charts] = [runs.map(({ card }) => card), runs.map(({ chart }) => chart)];
    rows.push([title, ...[median(cards), median(charts), Math.max(...charts)].map((seconds) => seconds.toFixed(2))]);
  }
  printHeading("A lesson's first chart", "In a new browser with nothing cached, clicked in the first frame that has the card.");
  printRows(rows);
}
