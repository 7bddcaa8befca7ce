// Making, editing and opening links.

import { fileURLToPath } from "node:url";
import { deflateSync, inflateSync } from "node:zlib";

import { expect } from "./fixtures.js";
import { button, field } from "./site.js";

export const fixture = (name) => fileURLToPath(new URL(`../fixtures/version-1/${name}`, import.meta.url));
export const standing = (page) => page.locator(".standing");
export const savedState = (page) => page.getByRole("banner").locator(".saved-state");
export const recentWork = (page) => page.getByRole("table", { name: "Recent work" });
export const linkBox = (page) => page.getByRole("textbox", { name: "Link" });

/** Opens Share, and gives the link. */
export async function sharedLink(page, { notes, withRows } = {}) {
  await button(page, "Share").click();
  await expect(linkBox(page)).toBeVisible({ timeout: 60_000 });
  if (notes) await field(page, "Notes").fill(notes);
  if (withRows) await field(page, "Include the rows").check();
  await expect(page.getByRole("dialog")).toContainText(withRows ? "Every row and column" : "No rows");
  const link = await linkBox(page).inputValue();
  await page.keyboard.press("Escape");
  return link;
}

/** The text in a link, read as docs/sharing.md says and with none of Kernelwood's code. */
export function unpacked(link) {
  return String(inflateSync(Buffer.from(link.split("#/link/1-")[1], "base64url")));
}

export function packed(address, text) {
  const stream = Buffer.concat([deflateSync(text), Buffer.alloc(3)]);
  return `${address.split("#")[0]}#/link/1-${stream.toString("base64url")}`;
}

/** `edit` changes the claim of a link that has no rows. */
export function edited(link, edit) {
  const claim = JSON.parse(unpacked(link));
  edit(claim);
  return packed(link, `${JSON.stringify(claim)}\n`);
}

export async function expectReproduced(page) {
  await expect(standing(page)).toContainText("Reproduced", { timeout: 60_000 });
}
