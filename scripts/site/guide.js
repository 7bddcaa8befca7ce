// The site's Guide: the pages that the README's manual lists, as HTML. A link that leads nowhere fails the build.

import { Marked } from "marked";

import { read } from "./files.js";

/** @typedef {{ anchor: string, title: string, html: string, text: string }} Part A heading, and what follows it. */
/** @typedef {{ id: string, title: string, covers: string, parts: Part[] }} Page */

/** GitHub's rule, so that a link works there too. @type {(heading: string) => string} */
const anchorOf = (heading) => heading.toLowerCase().replace(/[^\p{L}\p{N} _-]/gu, "").replaceAll(" ", "-");

/** @type {(text: string) => string} */
const escaped = (text) => text.replace(/[&<>"]/g, (sign) => `&#${sign.charCodeAt(0)};`);

/** @type {(html: string) => string} */
function textOf(html) {
  const signs = { amp: "&", lt: "<", gt: ">", quot: '"' };
  const bare = html.replace(/<\/?(a|code|strong|em)\b[^>]*>/g, "").replace(/<[^>]+>/g, " ");
  const text = bare.replace(/&(?:#(\d+)|(\w+));/g, (all, code, name) => (code ? String.fromCharCode(code) : (signs[name] ?? all)));
  return text.replace(/\s+/g, " ").trim();
}

/** Adds the address of each link within the Guide to `links`. @type {(id: string, markdown: string, links: string[]) => Part[]} */
function partsOf(id, markdown, links) {
  const marked = new Marked({
    renderer: {
      html: ({ text }) => escaped(text),
      heading({ tokens, depth, text }) {
        return `<h${depth} id="guide-${anchorOf(text)}" tabindex="-1">${this.parser.parseInline(tokens)}</h${depth}>`;
      },
      link({ href, tokens }) {
        const words = this.parser.parseInline(tokens);
        if (href.startsWith("https://")) return `<a href="${escaped(href)}" target="_blank" rel="noreferrer">${words}</a>`;
        const [file, anchor] = href.split("#");
        links.push([file.replace(/\.md$/, "") || id, anchor].filter(Boolean).join("/"));
        return `<a href="#/guide/${links.at(-1)}">${words}</a>`;
      },
    },
  });
  const stretches = [];
  for (const token of marked.lexer(markdown)) {
    if (token.type === "heading") stretches.push([]);
    stretches.at(-1).push(token);
  }
  return stretches.map((tokens) => {
    // What scrolls sideways must be in reach of the keys.
    const html = marked
      .parser(tokens)
      .replaceAll("<pre>", '<pre tabindex="0">')
      .replaceAll("<table>", '<div class="sideways" tabindex="0"><table>')
      .replaceAll("</table>", "</table></div>")
      .replace(/<th( [^>]*)?><\/th>/g, "<td></td>");
    const [heading, ...rest] = html.split(/(?<=<\/h\d>)/);
    return { anchor: anchorOf(tokens[0].text), title: textOf(heading), html, text: textOf(rest.join("")) };
  });
}

/** Throws an error whose message is for whoever edits the manual. @returns {Promise<string>} */
export async function guide() {
  const manual = String(await read("README.md")).split("\n## Manual")[1].split("\n## ")[0];
  const linksOf = new Map();
  /** @type {(row: string[]) => Promise<Page>} */
  const page = async ([, title, id, covers]) => {
    linksOf.set(id, []);
    const parts = partsOf(id, String(await read(`docs/${id}.md`)), linksOf.get(id));
    return { id, title, covers: covers.replaceAll("`", ""), parts };
  };
  const chapter = async (/** @type {string} */ text) => ({
    title: text.split("\n")[0],
    pages: await Promise.all([...text.matchAll(/^\| \[(.+)\]\(docs\/(.+)\.md\) \| (.+) \|$/gm)].map(page)),
  });
  const chapters = await Promise.all(manual.split("\n### ").slice(1).map(chapter));

  const pages = chapters.flatMap(({ pages }) => pages);
  const addresses = new Set(pages.flatMap(({ id, parts }) => [id, ...parts.map(({ anchor }) => `${id}/${anchor}`)]));
  for (const [id, links] of linksOf) {
    const lost = links.find((link) => !addresses.has(link));
    if (lost) throw new Error(`docs/${id}.md links to ${lost}, which is no page or heading of the README's manual.`);
  }
  return JSON.stringify(chapters);
}
