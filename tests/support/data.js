// Simulated tables for the tests, the same for the same seed.

import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";

/** Gives a function that draws from 0 to below 1. It is a Weyl sequence, scrambled by MurmurHash3's finaliser. */
export function seededRandom(seed) {
  let state = Math.imul(seed, 0x2545f491);
  return () => {
    state = (state + 0x9e3779b9) | 0;
    let bits = Math.imul(state ^ (state >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    return ((bits ^ (bits >>> 16)) >>> 0) / 2 ** 32;
  };
}

const DISTRICTS = { north: 0, south: 25, east: -15, west: 40, harbour: 70 };

/**
 * Simulated houses as CSV: area, age, rooms, district (text, unless `categories` is false) and price.
 * `gaps` is the share of feature cells left empty. The noise in price has a standard deviation of 10.
 */
export function makeCsv({ rows = 500, seed = 1, categories = true, gaps = 0 } = {}) {
  const random = seededRandom(seed);
  const districts = Object.keys(DISTRICTS);
  const lines = [["area", "age", "rooms", ...(categories ? ["district"] : []), "price"].join(",")];
  for (let row = 0; row < rows; row++) {
    const area = 30 + 170 * random();
    const age = 100 * random();
    const rooms = 1 + Math.floor(6 * random());
    const district = categories ? districts[Math.floor(districts.length * random())] : undefined;
    const noise = 20 * (random() + random() + random() - 1.5);
    const price = 50 + 2 * area + 0.02 * (age - 60) * (age - 60) + 5 * rooms + (DISTRICTS[district] ?? 0) + noise;
    const features = [area.toFixed(2), age.toFixed(1), rooms, ...(categories ? [district] : [])];
    lines.push([...features.map((cell) => (random() < gaps ? "" : cell)), price.toFixed(2)].join(","));
  }
  return `${lines.join("\n")}\n`;
}

/** A recipe for what `makeCsv` gives, saved as houses.csv. */
export function housesRecipe(changes = {}) {
  return { version: 2, sources: [{ name: "houses", files: ["houses.csv"] }], target: "price", ...changes };
}

/** What `setInputFiles` takes. */
export function csvFile(name, text) {
  return { name, mimeType: "text/csv", buffer: Buffer.from(text) };
}

/** The path of a file in ../shared, which is beside the repository on some machines, or else undefined. */
export function sharedPath(name) {
  const path = fileURLToPath(new URL(`../../../shared/${name}`, import.meta.url));
  return existsSync(path) ? path : undefined;
}
