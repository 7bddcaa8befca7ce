// Makes the offline copy: the whole site as one HTML page.

import { basename, dirname } from "node:path";
import { gzipSync } from "node:zlib";

import { bundleFirstScreen, bundleScript, bundleStyle } from "./bundle.js";
import { replaced, sha256 } from "./files.js";

/** @type {(index: string, files: import("./files.js").Files) => Promise<string>} */
export async function offlineCopy(index, files) {
  const style = String((await bundleStyle("dataurl"))["page.css"]);
  const firstScreen = await bundleFirstScreen();
  const script = await bundleScript(
    [
      'import { createEngine } from "./target/engine/out/kernelwood.js";',
      'import { startOfflineCopy } from "./site/js/start-offline-copy.js";',
      "startOfflineCopy(start, createEngine);",
    ],
    { "import.meta.url": '"file:///"' },
  );
  const holders = Object.entries(files).flatMap(([path, content]) => {
    if (path.endsWith("LICENSE")) return `<script type="text/plain" data-licence="${dirname(path)}">\n${content}</script>`;
    if (!/\.(wasm|json|csv|data)$|worker-/.test(path)) return [];
    return `<script type="application/gzip" data-file="${basename(path)}">${gzipSync(content).toString("base64")}</script>`;
  });
  const policy =
    `default-src 'none'; script-src 'sha256-${sha256(firstScreen)}' 'sha256-${sha256(script)}' 'wasm-unsafe-eval'; worker-src blob:; ` +
    `style-src 'sha256-${sha256(style)}'; style-src-attr 'unsafe-inline'; img-src data: blob:; font-src data:; ` +
    "base-uri 'none'; form-action 'none'";
  const logo = `data:image/svg+xml;base64,${Buffer.from(files["logo.svg"]).toString("base64")}`;

  let page = replaced(index.replace(/\s*<link [^>]*>/g, ""), /default-src [^"]+/, policy);
  page = replaced(page, /(<script .*<\/script>\s*)+/, `<link rel="icon" href="${logo}" /><style>${style}</style>`);
  page = replaced(page, /src="logo.svg"/, `src="${logo}"`);
  page = replaced(page, /the site is served by a web server/, "the whole file was copied");
  // As a module, the first screen's script would wait until the whole file had been read.
  return replaced(page, /<\/body>/, `<script>${firstScreen}</script>\n${holders.join("\n")}\n<script type="module">${script}</script>\n</body>`);
}
