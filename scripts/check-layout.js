// Checks what the compiler can't: that no modules import each other in a circle, that the page's folders are in
// layers, and that no crate has outgrown its size. docs/architecture.md gives the rules.

import { existsSync, readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";

import { ROOT } from "./site/files.js";

/** Each of the page's folders uses only those before it. */
const LAYERS = ["platform", "client", "state", "ui", "places", "app"];
const MOST_LINES = 12_500;

/** @typedef {{ path: string[], code: string, lines: number }} Module Its code has no comments, texts or tests. */

/** The module in `file`, and all that it declares outside tests. @type {(file: string, path: string[]) => Module[]} */
function modulesFrom(file, path) {
  const source = readFileSync(file, "utf8")
    .replace(/^#\[cfg\((?:test|any\(test.*)\)\]\n(?:.*;$|[^]*?^\}$)/gm, "");
  const code = source.replace(/\/\/.*|r#"[^]*?"#|'(?:\\.|[^'\\])'|"(?:\\[^]|[^"\\])*"/g, "");
  const folder = path.length === 0 ? join(file, "..") : file.replace(/\.rs$/, "");
  const children = [...code.matchAll(/^(?:pub\S* )?mod (\w+);/gm)];
  const own = { path, code, lines: source.split("\n").length };
  return [own, ...children.flatMap(([, name]) => modulesFrom(join(folder, `${name}.rs`), [...path, name]))];
}

/** Turns `a::{b, c::{d as e}}` into `a::b` and `a::c::d as e`. @type {(tree: string) => string[]} */
function flattened(tree) {
  const inner = /([\w:]*)\{([^{}]*)\}/;
  const spread = (/** @type {string} */ _, /** @type {string} */ head, /** @type {string} */ items) =>
    items.split(",").flatMap((item) => (item.trim() ? [head + item.trim()] : [])).join(",");
  while (inner.test(tree)) tree = tree.replace(inner, spread);
  return tree.split(",").map((path) => path.replace(/::self\b/, ""));
}

/** Each import of a module, as its name there and its path from the crate's root. @type {(module: Module) => [string, string[]][]} */
function importsOf({ path, code }) {
  const uses = [...code.matchAll(/\buse ([^;]+);/g)].flatMap(([, tree]) => flattened(tree));
  const inline = code.replace(/\buse [^;]+;/g, "").match(/\b(?:crate|super)(?:::\w+)+/g) ?? [];
  return [...uses, ...inline].map((text) => {
    const [named, alias] = text.split(" as ");
    const parts = named.split("::");
    const base = parts[0] === "crate" ? [] : path.slice(0, path.length - parts.filter((it) => it === "super").length);
    return [alias ?? parts[parts.length - 1], [...base, ...parts.filter((it) => !["crate", "self", "super"].includes(it))]];
  });
}

/** For each module, the siblings that it or its descendants import. @type {(modules: Module[]) => Map<string, Set<string>>} */
function graphOf(modules) {
  const imports = new Map(modules.map((module) => [module.path.join("::"), importsOf(module)]));
  const isModule = (/** @type {string[]} */ path) => imports.has(path.join("::"));
  /** The module that defines an item, past those that only pass it on. @type {(path: string[]) => string[]} */
  const homeOf = (path) => {
    const length = path.findIndex((_, end) => !isModule(path.slice(0, end + 1)));
    if (length < 0) return path;
    const [module, name] = [path.slice(0, length), path[length]];
    const own = imports.get(module.join("::")) ?? [];
    const passed = own.find(([alias, from]) => alias === name && from.join() !== path.slice(0, length + 1).join());
    if (passed && isModule(passed[1].slice(0, -1))) return homeOf(passed[1]);
    const defines = new RegExp(`^pub\\S* (?:const fn|\\w+) ${name.replace("*", "\\*")}\\b`, "m");
    const globs = own.filter(([alias]) => alias === "*").map(([, from]) => from.slice(0, -1).join("::"));
    const isBehindGlob = (/** @type {Module} */ it) => globs.some((glob) => `${it.path.join("::")}::`.startsWith(`${glob}::`));
    return modules.find((it) => isBehindGlob(it) && defines.test(it.code))?.path ?? module;
  };
  const graph = new Map(modules.map(({ path }) => [path.join("::"), new Set()]));
  for (const { path } of modules) {
    for (const home of (imports.get(path.join("::")) ?? []).map(([, from]) => homeOf(from))) {
      // A module and its descendants are one unit, so only an import across a fork counts.
      const fork = path.findIndex((name, depth) => name !== home[depth]);
      if (fork >= 0 && fork < home.length) graph.get(path.slice(0, fork + 1).join("::"))?.add(home.slice(0, fork + 1).join("::"));
    }
  }
  return graph;
}

/** The shortest circle through each module that is on one. @type {(graph: Map<string, Set<string>>) => string[]} */
function circlesIn(graph) {
  const circles = new Map();
  for (const start of graph.keys()) {
    const ways = new Map([[start, [start]]]);
    for (const [last, way] of ways) {
      if (graph.get(last)?.has(start)) {
        circles.set(way.toSorted().join(), [...way, start].join(" → "));
        break;
      }
      for (const next of graph.get(last) ?? []) if (!ways.has(next)) ways.set(next, [...way, next]);
    }
  }
  return [...circles.values()].map((circle) => `these modules import each other: ${circle}`);
}

/** @type {(graph: Map<string, Set<string>>) => string[]} */
function breachedLayers(graph) {
  const isBreach = (/** @type {string} */ from, /** @type {string} */ to) =>
    from.includes("::") ? /^places::\w+$/.test(from) : LAYERS.indexOf(to) > LAYERS.indexOf(from);
  return [...graph].flatMap(([from, used]) => [...used].filter((to) => isBreach(from, to)).map((to) => `${from} may not use ${to}`));
}

/** @type {(folder: string) => string[]} */
function faultsOf(folder) {
  const root = ["lib.rs", "main.rs"].map((name) => join(ROOT, folder, "src", name)).find(existsSync);
  const modules = modulesFrom(String(root), []);
  const [graph, lines] = [graphOf(modules), modules.reduce((sum, module) => sum + module.lines, 0)];
  console.log(`${folder}: ${lines} lines outside its tests`);
  const tooLarge = lines > MOST_LINES ? [`it has over ${MOST_LINES} lines, so split it`] : [];
  return [...circlesIn(graph), ...(folder === "site" ? breachedLayers(graph) : tooLarge)].map((fault) => `${folder}: ${fault}`);
}

const faults = [...readdirSync(join(ROOT, "crate")).map((name) => `crate/${name}`), "site"].flatMap(faultsOf);
for (const fault of faults) console.error(`error: ${fault}`);
process.exitCode = Number(faults.length > 0);
