// node run.mjs MODULE runs the comparisons with the naive search.
// node run.mjs MODULE FILE... measures the search of each file beside memchr instead.
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import console from "node:console";
import { readFileSync } from "node:fs";
import { basename } from "node:path";
import { performance } from "node:perf_hooks";
import process from "node:process";

const [SEEDS, PATTERNS, ROUNDS] = [600, 10, 5];
const [modulePath, ...files] = process.argv.slice(2);

const fail = (message, length) => assert.fail(Buffer.from(wasm.memory.buffer, message, length).toString());
const wasm = (await globalThis.WebAssembly.instantiate(readFileSync(modulePath), { host: { fail } })).instance.exports;
assert.ok(wasm.start(), "the default backend is simd128");

/** The GB/s of simd128, portable and memchr, which take turns. */
function speeds(length, m) {
  const offsets = Array.from({ length: PATTERNS }, (_, i) => Math.floor(((length - m) * (i + 0.5)) / PATTERNS));
  const [times, counts] = [[[], [], []], new Set()];
  for (let round = 0; round < ROUNDS; round++) {
    times.forEach((own, engine) => {
      const began = performance.now();
      counts.add(offsets.map((offset) => wasm.search(engine, offset, m)).join());
      own.push(performance.now() - began);
    });
  }
  assert.equal(counts.size, 1, "the engines agree");
  return times.map((own) => (PATTERNS * length) / 1e6 / own.sort((a, b) => a - b)[ROUNDS >> 1]);
}

if (files.length === 0) {
  for (let seed = 0; seed < SEEDS; seed++) assert.doesNotThrow(() => wasm.check(seed), `seed ${seed}`);
  console.log(`${SEEDS} seeds agree with the naive search`);
} else {
  console.log("| GB/s | m | simd128 | portable | memchr |");
}
for (const file of files) {
  const text = readFileSync(file);
  const address = wasm.room_for_text(text.length);
  text.copy(Buffer.from(wasm.memory.buffer, address, text.length));
  for (const m of [2, 4, 8, 16, 32]) {
    const cells = speeds(text.length, m).map((speed) => speed.toFixed(1));
    console.log(`| ${basename(file)} | ${m} | ${cells.join(" | ")} |`);
  }
}
