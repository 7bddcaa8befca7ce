// The site's lessons, and a teacher's course from a folder.

import { readFile, readdir, stat } from "node:fs/promises";
import { basename, join, resolve } from "node:path";

import { readFolder } from "./files.js";

// As in crate/course/src/pack.rs, which reads what is written here.
const COURSE_VERSION = 1;
const LARGEST_COURSE = 100_000_000;

/** A lesson is `ORDER-ID.md`, with its card's picture beside it. @returns {Promise<string>} */
export async function lessonList() {
  const files = await readFolder("site/lessons", /\.(md|svg)$/);
  const lesson = (/** @type {string} */ name) => ({
    id: name.replace(/^\d+-|\.md$/g, ""),
    text: String(files[name]),
    picture: String(files[name.replace(/md$/, "svg")] ?? ""),
  });
  return JSON.stringify(Object.keys(files).filter((name) => name.endsWith(".md")).map(lesson));
}

/** Throws an error whose message is for the user. @type {(folder: string | undefined) => Promise<import("./files.js").Files>} */
export async function courseFiles(folder) {
  if (!folder) return { "course.json": "null" };
  const all = await readdir(folder).catch(() => Promise.reject(new Error(`There is no folder ${folder}. Check the path after --data.`)));
  const stats = await Promise.all(all.map((name) => stat(join(folder, name))));
  const names = all.filter((name, index) => stats[index].isFile() && !/^(\.|readme\b|licen[cs]e\b)/i.test(name)).sort();
  const size = names.reduce((sum, name) => sum + stats[all.indexOf(name)].size, 0);
  if (names.length === 0) throw new Error(`${folder} has no files. Put the data, and any lessons, directly in it.`);
  if (size > LARGEST_COURSE) throw new Error(`${folder} holds over 100 MB, which is too much for the single file. Compress or sample it.`);

  const text = async (/** @type {string} */ name) => {
    const bytes = await readFile(join(folder, name));
    // Windows tools save text as UTF-16, with a byte order mark.
    return new TextDecoder(bytes[0] === 0xff ? "utf-16le" : "utf-8").decode(bytes);
  };
  const lessons = names.filter((name) => name.endsWith(".md"));
  const files = names.filter((name) => !["recipe.json", "assignment.txt", ...lessons].includes(name));
  const badRecipe = (/** @type {Error} */ error) => Promise.reject(new Error(`recipe.json is not JSON: ${error.message}. Download it again from Models.`));
  const recipe = names.includes("recipe.json") ? await text("recipe.json").then(JSON.parse).catch(badRecipe) : null;
  const assignment = names.includes("assignment.txt") ? (await text("assignment.txt")).replace(/\s/g, "").match(/#\/link\/[\w-]+/)?.[0] : null;
  if (assignment === undefined) throw new Error("assignment.txt holds no link. Paste the one from Share, Assignment into it.");
  const title = recipe?.title ?? basename(resolve(folder));
  const course = { version: COURSE_VERSION, title, files, recipe, lessons: await Promise.all(lessons.map(text)), assignment };
  const stored = await Promise.all(files.map(async (name, place) => [`course-${place}.data`, await readFile(join(folder, name))]));
  return { "course.json": JSON.stringify(course), ...Object.fromEntries(stored) };
}
