// The Node example, against an installed library. It runs from a copy beside epsm.mjs.
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import test from "node:test";
import { EpsmError, IGNORE_ASCII_CASE, NON_OVERLAPPING, Pattern } from "./epsm.mjs";

test("a pattern searches a view of a buffer", () => {
  const text = Buffer.from("ana é bananas").subarray(4);
  const pattern = new Pattern("ana");
  assert.deepEqual([...pattern.findAll(text, 1)], [4, 6]);
  assert.deepEqual([pattern.count(text), pattern.find(text), pattern.rfind(text)], [2, 4, 6]);
  assert.deepEqual([pattern.count(Buffer.alloc(0)), pattern.find(Buffer.from("x"))], [0, -1]);
  pattern.free();
});

test("flags reach the library", () => {
  const pattern = new Pattern("aa", IGNORE_ASCII_CASE | NON_OVERLAPPING);
  assert.equal([...pattern.findAll(Buffer.alloc(20_001, "A"))].length, 10_000);
  pattern.free();
});

test("statuses become errors", () => {
  assert.throws(() => new Pattern(""), { status: -2, message: "the pattern is empty" });
  const pattern = new Pattern("a");
  assert.throws(() => pattern.count("not bytes"), TypeError);
  pattern.free();
  pattern.free();
  assert.throws(() => pattern.count(Buffer.from("a")), EpsmError);
});
