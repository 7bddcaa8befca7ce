// A seeded random walk through the site, which holds two things after every move:
// what is on screen belongs to the open analysis, and a reload changes nothing that the bar called Saved.
// KERNELWOOD_WALKS sets how many walks there are.

import { csvFile, seededRandom } from "../support/data.js";
import { expect, test } from "../support/fixtures.js";
import { binaryFile } from "../support/packing.js";
import { beginStep, stepForm } from "../support/prepare.js";
import { modelsTable, saved, tableOf } from "../support/results.js";
import { recentWork, savedState } from "../support/sharing.js";
import { button, chooseFiles, enter, field, goTo, train } from "../support/site.js";
import { keepRows } from "../support/storage.js";

const WALKS = Number(process.env.KERNELWOOD_WALKS ?? (process.env.KERNELWOOD_FULL ? 10 : 2));
const MOVES = 24;

/** Each table's name is in its file's and in all its columns', so anything of another table shows. */
const TABLES = ["alder", "birch", "cedar"];

function tableFile(name) {
  const last = (row) => (name === "birch" ? (row % 9 > 4 ? "yes" : "no") : (row % 9) * 3 + (row % 5));
  return csvFile(`${name}.csv`, tableOf(`${name}_a,${name}_b,${name}_y`, 60, (row) => [row % 9, (row * 7) % 13, last(row)]));
}

const openName = async (page) => (await field(page, "Title").inputValue()).slice(0, 5);

/** The page's text and what its fields hold, once these stand still. */
async function settled(page) {
  const read = () =>
    page.evaluate(() => {
      const fields = [...document.querySelectorAll(".frame :is(input, select, textarea)")].filter((it) => it.checkVisibility());
      const isBusy = Boolean(document.querySelector("[aria-busy=true], progress")) || /ing\b.*…$/m.test(document.body.innerText);
      const values = fields.map((it) => (it.type === "checkbox" ? it.checked : it.value));
      return { isBusy, text: [location.hash, document.querySelector(".frame").innerText, ...values].join("\n") };
    });
  let last;
  await expect(async () => {
    await expect(savedState(page)).toHaveText("Saved");
    const before = await read();
    await page.waitForTimeout(120);
    last = await read();
    expect(last).toEqual({ ...before, isBusy: false });
  }).toPass({ intervals: [0], timeout: 20_000 });
  return last.text;
}

/** Each may give the page on which the walk goes on. */
const ACTIONS = {
  visit: (page, pick) => goTo(page, pick(["Data", "Prepare", "Explore", "Models", "Results", "Predict"])),
  async target(page, pick) {
    await goTo(page, "Data");
    await field(page, "Target").selectOption(`${await openName(page)}_${pick(["a", "b", "y"])}`);
  },
  async seed(page, pick) {
    await goTo(page, "Models");
    await enter(field(page, "Seed"), pick(["2", "3", "4"]));
  },
  async step(page, pick) {
    await goTo(page, "Prepare");
    if (await stepForm(page).isVisible()) await button(page, "Discard").click();
    await field(await beginStep(page, "Filter rows"), "Condition").fill(`${await openName(page)}_b > ${pick([0, 1])}`);
    if (pick([true, false])) await button(page, "Add the step").click();
  },
  async query(page, pick) {
    await goTo(page, "Explore");
    await button(page, "SQL").click();
    await field(page, "Query").fill(`SELECT ${await openName(page)}_${pick(["a", "b"])}`);
  },
  async train(page, pick) {
    await goTo(page, "Models");
    await train(page);
    await pick(await modelsTable(page).getByRole("button").all()).click();
  },
  undo: (page) => button(page, "Undo").click({ force: true }),
  redo: (page) => button(page, "Redo").click({ force: true }),
  async other(page, pick) {
    const open = await openName(page);
    const name = pick(TABLES.filter((it) => it !== open));
    await chooseFiles(page, tableFile(name));
    await expect(field(page, "Title")).toHaveValue(`${name}.csv`);
  },
  async reload(page) {
    const before = await settled(page);
    await page.reload();
    await expect.poll(() => settled(page)).toBe(before);
  },
  async secondTab(page, pick) {
    const tab = await page.context().newPage();
    await tab.goto("./");
    await recentWork(tab).getByRole("rowheader").getByRole("button").first().click();
    await settled(tab);
    await ACTIONS[pick(["seed", "query", "visit"])](tab, pick);
    for (const each of [tab, page]) await ACTIONS.reload(each);
    const [kept, closed] = pick([[tab, page], [page, tab]]);
    await closed.close();
    return kept;
  },
  async project(page) {
    await goTo(page, "Explore");
    const before = await settled(page);
    await button(page, "Export").click();
    const hasResults = !(await page.getByRole("dialog").innerText()).includes("with no results");
    const project = binaryFile("walk.kwproject", await saved(button(page, "Download the project")));
    await page.keyboard.press("Escape");
    await chooseFiles(page, project);
    if (hasResults) await button(page, "Open without running").click();
    await expect(page).not.toHaveURL(/explore|claim/);
    await goTo(page, "Explore");
    await expect.poll(() => settled(page)).toBe(before);
  },
};

const CHOICES = [...Object.keys(ACTIONS), "visit", "train", "undo", "undo", "reload", "reload"];

for (let seed = 1; seed <= WALKS; seed++) {
  test(`walk ${seed}`, async ({ page: first }) => {
    const random = seededRandom(seed);
    const pick = (list) => list[Math.floor(random() * list.length)];
    let page = first;
    await page.goto("./");
    await chooseFiles(page, tableFile(pick(TABLES)));
    await keepRows(page);
    for (let move = 1; move <= MOVES; move++) {
      const name = move === MOVES ? "reload" : pick(CHOICES);
      await test.step(`move ${move}: ${name}`, async () => {
        page = (await ACTIONS[name](page, pick)) ?? page;
        const text = await settled(page);
        expect(TABLES.filter((table) => text.includes(table))).toEqual([await openName(page)]);
        await expect(page.getByRole("alert")).toHaveCount(0);
      });
    }
  });
}
