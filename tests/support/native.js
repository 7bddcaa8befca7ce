// Runs the command line that ./dev build leaves in target/release.

import { execFile } from "node:child_process";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";

export const PROGRAM = fileURLToPath(new URL("../../target/release/kernelwood", import.meta.url));

async function textFrom(program, args) {
  const { stdout } = await promisify(execFile)(program, args.map(String), { maxBuffer: 1 << 26 });
  return stdout;
}

/** Gives the JSON that a program prints. */
export async function jsonFrom(program, args) {
  return JSON.parse(await textFrom(program, args));
}

export function kernelwoodText(args) {
  return textFrom(PROGRAM, args);
}

export function kernelwood(args, threads) {
  return jsonFrom(PROGRAM, [...args, "--json", "--threads", threads]);
}
