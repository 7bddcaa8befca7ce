// The examples in the README and the docs.

import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";

import { marked } from "marked";

import { ROOT } from "../../scripts/site/files.js";

const PAGES = ["README.md", ...readdirSync(join(ROOT, "docs")).filter((name) => name.endsWith(".md")).map((name) => `docs/${name}`)];

/** Each fenced block that names its language, as `{ page, language, text }`. */
export const EXAMPLES = PAGES.flatMap((page) =>
  marked
    .lexer(readFileSync(join(ROOT, page), "utf8"))
    .filter(({ type, lang }) => type === "code" && lang)
    .map(({ lang, text }) => ({ page, language: lang, text })),
);

/** The texts of a page's blocks in that language. */
export function examples(page, language) {
  return EXAMPLES.filter((it) => it.page === page && it.language === language).map(({ text }) => text);
}
