// Prints the offset of every occurrence: node search.mjs PATTERN FILE
import console from "node:console";
import { readFileSync } from "node:fs";
import process from "node:process";
import { Pattern } from "./epsm.mjs";

/** @type {Pattern | undefined} */
let pattern;
try {
  if (process.argv.length !== 4) throw new Error("usage: node search.mjs PATTERN FILE");
  pattern = new Pattern(process.argv[2]);
  for (const offset of pattern.findAll(readFileSync(process.argv[3]))) console.log(String(offset));
} catch (error) {
  console.error(error instanceof Error ? error.message : error);
  process.exitCode = 2;
} finally {
  pattern?.free();
}
