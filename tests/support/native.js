// Runs the command line that cargo test makes, or with KERNELWOOD_PROFILE=release the released one.

import { execFile } from "node:child_process";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";

const PROFILE = process.env.KERNELWOOD_PROFILE ?? "debug";
export const PROGRAM = fileURLToPath(new URL(`../../target/${PROFILE}/kernelwood`, import.meta.url));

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
