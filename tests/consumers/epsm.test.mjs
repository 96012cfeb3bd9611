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

test("classes compile from hex, IUPAC codes and sets", () => {
  const text = Buffer.from("AAAAGCTT");
  assert.deepEqual([...Pattern.fromHex("4? 54").findAll(text)], [5]);
  assert.deepEqual([...Pattern.fromDna("AAR", false, NON_OVERLAPPING).findAll(text)], [0]);
  assert.equal(Pattern.fromDna("AAR", true).find(text), 5);
  const sets = Pattern.fromClasses([Buffer.from("gc"), [0x54, 0x43]], IGNORE_ASCII_CASE);
  assert.deepEqual([sets.length, ...sets.findAll(text)], [2, 4, 5]);
  assert.throws(() => Pattern.fromHex("48 8G"), { status: -8, offset: 4, message: /offset 4/ });
  assert.throws(() => Pattern.fromClasses([]), { status: -2 });
  assert.throws(() => Pattern.fromClasses([[256]]), RangeError);
});

test("statuses become errors", () => {
  assert.throws(() => new Pattern(""), { status: -2, message: "the pattern is empty" });
  const pattern = new Pattern("a");
  assert.throws(() => pattern.count("not bytes"), TypeError);
  pattern.free();
  pattern.free();
  assert.throws(() => pattern.count(Buffer.from("a")), EpsmError);
});
