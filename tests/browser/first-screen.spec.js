// Home is in index.html too, and takes files before the page has started.

import { expectAccessible } from "../support/access.js";
import { csvFile, makeCsv } from "../support/data.js";
import { expect, test } from "../support/fixtures.js";
import { chooseFiles, headline, started, train } from "../support/site.js";

const HOUSES = csvFile("houses.csv", makeCsv());

/** Opens the site with its WebAssembly held back. Gives a function that lets it come. */
async function openSlowly(page, address = "./") {
  let letGo;
  const held = new Promise((resolve) => (letGo = resolve));
  await page.route("**/*_bg.wasm", (route) => held.then(() => route.continue()));
  await page.goto(address, { waitUntil: "domcontentloaded" });
  return letGo;
}

for (const width of [360, 1280]) {
  test(`it has Home's words in Home's places, ${width} px wide`, async ({ page }) => {
    const parts = () =>
      page.locator(".brand img, .hero :is(h1, h2, p, li, label, button)").evaluateAll(async (all) => {
        await document.fonts.ready;
        return all.map((it) => [it.textContent, it.getBoundingClientRect().toJSON()]);
      });
    await page.setViewportSize({ width, height: 800 });
    const letGo = await openSlowly(page);
    await expectAccessible(page);
    const first = await parts();
    letGo();
    await started(page);
    expect(first.length).toBeGreaterThan(8);
    expect(first).toEqual(await parts());
  });
}

test("a file that is chosen early opens when the page has started", async ({ page }) => {
  const letGo = await openSlowly(page);
  await chooseFiles(page, HOUSES);
  await expect(page.getByRole("heading", { name: "Opening houses.csv…" })).toBeVisible();
  letGo();
  await expect(headline(page)).toContainText("500 rows");
});

test("so does one that is dropped", async ({ page }) => {
  const letGo = await openSlowly(page);
  const dataTransfer = await page.evaluateHandle((text) => {
    const transfer = new DataTransfer();
    transfer.items.add(new File([text], "few.csv"));
    return transfer;
  }, makeCsv({ rows: 40 }));
  await headline(page).dispatchEvent("drop", { dataTransfer });
  letGo();
  await expect(headline(page)).toContainText("40 rows");
});

test("so does one whose dialog stays open while the page starts", async ({ page }) => {
  const letGo = await openSlowly(page);
  const [dialog] = await Promise.all([page.waitForEvent("filechooser"), page.getByLabel("Choose files").click()]);
  letGo();
  await started(page);
  // Playwright gives no files to an input that has left the page, as the browser's dialog does.
  await dialog.element().evaluate((input, text) => {
    const transfer = new DataTransfer();
    transfer.items.add(new File([text], "houses.csv"));
    input.files = transfer.files;
    input.dispatchEvent(new Event("change"));
  }, makeCsv());
  await expect(headline(page)).toContainText("500 rows");
});

test("it stays away from an address that leads elsewhere", async ({ page }) => {
  const letGo = await openSlowly(page, "./#/guide");
  await expect(page.getByText("The page is loading")).toBeVisible();
  await expect(headline(page)).toHaveCount(0);
  letGo();
  await expect(headline(page)).toBeVisible();
});

test.describe("on a server that sets no headers", () => {
  test.use({ serviceWorkers: "allow", isolated: false });

  test("the reload that gives threads never loses a chosen file", async ({ page }) => {
    await page.addInitScript(() => {
      const { register } = ServiceWorkerContainer.prototype;
      const held = new Promise((resolve) => addEventListener("change", resolve));
      ServiceWorkerContainer.prototype.register = function (...given) {
        return held.then(() => register.apply(this, given));
      };
    });
    await page.goto("./");
    await chooseFiles(page, HOUSES);
    await expect(headline(page)).toContainText("500 rows");
    await train(page);
  });
});
