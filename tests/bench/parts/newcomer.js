// The `newcomer` part: from choosing a file to its first results.

import { sharedPath } from "../../support/data.js";
import { started } from "../../support/site.js";
import { IN_BROWSER, inChromium, timed } from "../contenders.js";
import { printHeading, printTable, race } from "../race.js";

/** Looks on every frame, because Playwright's own waiting backs off to half a second. */
async function untilResultsAreShown() {
  const isShown = (selector) => document.querySelector(selector)?.checkVisibility();
  const isDrawn = (name) => isShown(`figure[aria-label="${name}"][aria-busy="false"]`);
  const isWorking = () =>
    [...document.querySelectorAll("button")].some(
      (button) => button.innerText === "Cancel" && button.checkVisibility(),
    );
  const isFinished = () => isShown('table[aria-label="Models"] tbody tr:nth-child(4)') && !isWorking();
  const deadline = performance.now() + 60_000;
  while (!(isFinished() && isDrawn("Residuals") && isDrawn("Share of rows by error"))) {
    if (performance.now() > deadline) throw new Error(`No results came. The page says: ${document.body.innerText}`);
    await new Promise(requestAnimationFrame);
  }
}

export async function newcomer({ repeat }) {
  const [title, file] = ["A newcomer's first results", sharedPath("data/ccpp/CCPP.csv")];
  if (!file) return printHeading(title, "Skipped: ../shared/data/ccpp/CCPP.csv is absent.");
  const inPage = async (page, url) => {
    await page.goto(url);
    const chooser = page.getByLabel("Choose files");
    await started(page);
    return timed(async () => {
      await chooser.setInputFiles(file);
      await page.getByRole("button", { name: "Train", exact: true }).click();
      await page.evaluate(untilResultsAreShown);
    });
  };
  const results = await race({ [IN_BROWSER]: () => inChromium(inPage) }, repeat);
  printHeading(title, "From choosing CCPP.csv, through Train, to the finished Models table and both figures, on every core.");
  printTable(results, []);
}
