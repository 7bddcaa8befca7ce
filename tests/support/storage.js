// Looking into the browser's storage, and filling it as version 1 did.

import { readFileSync } from "node:fs";

import { expect } from "./fixtures.js";
import { fixture, savedState } from "./sharing.js";
import { button } from "./site.js";

export const rowsQuestion = (page) => page.getByRole("region", { name: "Saving your data" });

/** The works and files in all of the origin's databases, as one text. */
export function stored(page) {
  return page.evaluate(async () => {
    const result = (request) => new Promise((resolve) => (request.onsuccess = () => resolve(request.result)));
    const texts = [];
    for (const { name } of await indexedDB.databases()) {
      const database = await result(indexedDB.open(name));
      const all = (store) => result(database.transaction(store).objectStore(store).getAll());
      texts.push(...(await all("works")).map((work) => work.json));
      texts.push(...(await Promise.all((await all("files")).map((blob) => blob.text()))));
      if (database.objectStoreNames.contains("facts")) texts.push(...(await all("facts")).filter((fact) => fact !== true));
      database.close();
    }
    return [...texts, ...Object.values(localStorage), ...Object.values(sessionStorage).filter((it) => it !== "false")].join("");
  });
}

/** The page must be on the origin, and not be Kernelwood. The names are of fixtures. */
export function storeAsVersion1(page, work = "stored-work.json", rows = "houses.csv") {
  const given = { ...JSON.parse(readFileSync(fixture(work))), rows: readFileSync(fixture(rows), "utf8") };
  return page.evaluate(async ({ work, fileKey, rows }) => {
    const request = indexedDB.open("kernelwood", 1);
    request.onupgradeneeded = () => {
      request.result.createObjectStore("works", { keyPath: "id" }).put(work);
      request.result.createObjectStore("files").put(new Blob([rows]), fileKey);
    };
    await new Promise((resolve) => (request.onsuccess = resolve));
    localStorage.setItem("kernelwood-keeps-rows", "yes");
  }, given);
}

export async function keepRows(page) {
  await button(rowsQuestion(page), "Keep it").click();
  await expect(savedState(page)).toHaveText("Saved");
}

export async function reloadSaved(page) {
  await expect(savedState(page)).toHaveText("Saved");
  await page.reload();
  await expect(savedState(page)).toHaveText("Saved");
}

/** Whether the browser would ask before leaving the page. */
export const holdsBack = (page) => page.evaluate(() => !dispatchEvent(new Event("beforeunload", { cancelable: true })));
