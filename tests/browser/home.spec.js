import { csvFile, makeCsv } from "../support/data.js";
import { expect, test } from "../support/fixtures.js";
import { button, chooseFiles, field, goTo, headline, openTable, recipeFile, savedRecipe, train } from "../support/site.js";

const HOUSES = csvFile("houses.csv", makeCsv());
const RECIPE = { version: 2, title: "Ages", sources: [{ name: "houses", files: ["data/houses.csv"] }], target: "age" };

test("the example is of use with no file, and says that it is simulated", async ({ page }) => {
  await page.goto("./");
  await page.getByRole("button", { name: "Simulated data" }).click();
  await expect(headline(page)).toHaveText("6,000 rows and 5 columns, with no missing values.");
  await expect(field(page, "Title")).toHaveValue("Simulated power plant");
  await field(page, "Title").fill("My plant");
  await train(page);
  await expect(page.getByRole("banner").getByText("Simulated")).toBeVisible();
  await expect(page).toHaveTitle("Results · My plant · Kernelwood");

  const recipe = await savedRecipe(page);
  await page.goto("./");
  await chooseFiles(page, recipeFile(recipe));
  await expect(headline(page)).toContainText("6,000 rows");
});

test("a file may be dropped on any place", async ({ page }) => {
  await openTable(page);
  await goTo(page, "Models");
  const dataTransfer = await page.evaluateHandle(
    (text) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([text], "few.csv"));
      return transfer;
    },
    makeCsv({ rows: 40 }),
  );
  await headline(page).dispatchEvent("dragenter", { dataTransfer });
  await expect(page.getByText("Drop to open")).toBeVisible();
  await headline(page).dispatchEvent("drop", { dataTransfer });
  await expect(headline(page)).toContainText("40 rows");
  await expect(page.getByText("Drop to open")).toBeHidden();

  await button(page, "Undo").click();
  await expect(headline(page)).toContainText("500 rows");
});

test("a recipe opened alone asks for its file by name", async ({ page }) => {
  await page.goto("./");
  await chooseFiles(page, recipeFile(RECIPE));
  await expect(page.getByRole("heading", { name: "Now choose houses.csv" })).toBeVisible();
  await chooseFiles(page, HOUSES);
  await expect(page.getByLabel("Target", { exact: true })).toHaveValue("age");
  await expect(field(page, "Title")).toHaveValue("Ages");
});

test("another file can stand in for the one that a recipe names", async ({ page }) => {
  await page.goto("./");
  await chooseFiles(page, recipeFile(RECIPE));
  await expect(page.getByText("Now choose")).toBeVisible();
  await chooseFiles(page, { ...HOUSES, name: "houses (1).csv" });
  await expect(page.getByRole("alert")).toContainText('asks for "houses.csv", not "houses (1).csv"');
  await button(page, "Use it instead").click();
  await expect(page.getByLabel("Target", { exact: true })).toHaveValue("age");
});

test("back and forward move between places, and the focus follows", async ({ page }) => {
  await openTable(page);
  await goTo(page, "Models");
  await expect(page).toHaveURL(/#\/models$/);
  await page.goBack();
  await expect(page).toHaveTitle("Data · houses.csv · Kernelwood");
  await expect(page.getByRole("main")).toBeFocused();
  await page.goBack();
  await expect(page.getByRole("link", { name: "Carry on with" })).toContainText("houses.csv");
  await page.goForward();
  await expect(headline(page)).toContainText("500 rows");
});

test("a place with no work behind it leads to Home, and says why", async ({ page }) => {
  await page.goto("./#/models");
  await expect(page.getByRole("status")).toContainText("That page needs data");
  await expect(page).toHaveURL(/#\/$/);
});

test.describe("under a sub-path, with no threads", () => {
  test.use({ basePath: "/courses/ml/", isolated: false });

  test("the site trains", async ({ page }) => {
    await openTable(page);
    await train(page);
    await expect(page.getByRole("figure", { name: "Residuals" })).toBeVisible();
  });
});

test("a page that cannot load says so", async ({ page }) => {
  await page.route("**/*_bg.wasm", (route) => route.fulfill({ status: 404 }));
  await page.goto("./");
  await expect(page.getByRole("alert")).toContainText("The page could not start");
});

test("an engine that cannot load says so", async ({ page }) => {
  await page.route("**/engine/*.wasm", (route) => route.fulfill({ status: 404 }));
  await page.goto("./");
  await chooseFiles(page, HOUSES);
  await expect(page.getByRole("alert")).toContainText("The engine could not be loaded");
  await page.unrouteAll();
  await chooseFiles(page, HOUSES);
  await expect(headline(page)).toContainText("500 rows");
});
