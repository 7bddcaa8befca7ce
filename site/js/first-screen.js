// Runs the first screen, which is in index.html, until the page has started.
// The build makes this a classic script of old syntax, so that it can tell an old browser what it lacks.

import { refusal } from "./needs.js";

/**
 * @typedef {object} FirstScreen What this leaves for the page's other scripts.
 * @property {Node} original As it is in index.html.
 * @property {boolean} isInUse Whether the user has begun to choose a file.
 * @property {File[]} files Chosen, and not yet handed over.
 * @property {(files: File[]) => void} [open] Set by the page when it has started.
 */

const screen = /** @type {HTMLElement} */ (document.getElementById("first-screen"));
const input = /** @type {HTMLInputElement} */ (screen.querySelector("input"));
/** @type {FirstScreen} */
const state = { original: screen.cloneNode(true), isInUse: false, files: [] };
Reflect.set(window, "kernelwoodFirstScreen", state);

/** @param {FileList | null | undefined} list */
function take(list) {
  const files = Array.from(list ?? []);
  if (files.length === 0) return;
  // The file dialog may have stayed open while the page started.
  if (state.open) return state.open(files);
  Object.assign(state, { isInUse: true, files });
  const heading = screen.querySelector("h2");
  if (heading) heading.textContent = `Opening ${files.length > 1 ? `${files.length} files` : files[0].name}…`;
}

/** @param {DragEvent} event */
function takeDragged(event) {
  if (!screen.isConnected || !event.dataTransfer?.types.includes("Files")) return;
  event.preventDefault();
  state.isInUse = true;
  if (event.type === "drop") take(event.dataTransfer.files);
}

const refused = refusal();
if (refused) {
  // With the first screen gone, show.js does not start the page.
  screen.replaceWith(refused);
} else {
  input.addEventListener("click", () => (state.isInUse = true));
  input.addEventListener("change", () => take(input.files));
  addEventListener("dragover", takeDragged);
  addEventListener("drop", takeDragged);
  take(input.files);
  // The address leads elsewhere, so Home would only flash past.
  if (/^#\/./.test(location.hash)) screen.querySelector(".hero")?.remove();
}
