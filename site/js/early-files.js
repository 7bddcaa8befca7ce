// The page's side of first-screen.js.

/** @returns {import("./first-screen.js").FirstScreen} */
export const firstScreen = () => Reflect.get(globalThis, "kernelwoodFirstScreen");

/** @param {(files: File[]) => void} open Is given the files that were, or will be, chosen on the first screen. */
export function onEarlyFiles(open) {
  const files = firstScreen().files.splice(0);
  firstScreen().open = open;
  if (files.length > 0) open(files);
}
