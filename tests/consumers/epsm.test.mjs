// The Node example, against an installed library. It runs from a copy beside epsm.mjs.
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import process from "node:process";
import test from "node:test";
import { EpsmError, IGNORE_ASCII_CASE, IGNORE_CASE, WORD_BOUNDARIES, NON_OVERLAPPING, PREFER_FIRST, Pattern, PatternSet, SetStream, Stream, WHOLE_WORDS } from "./epsm.mjs";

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
  assert.throws(() => Pattern.fromHex("48 8G"), { status: -8, offset: 4, message: /offset 4: a hex digit/ });
  assert.throws(() => Pattern.fromClasses([]), { status: -2 });
  assert.throws(() => Pattern.fromClasses([[256]]), RangeError);
});

test("mismatches spare the positions that must match", () => {
  const near = new Pattern("GATC").withMismatches(1, [3]);
  assert.deepEqual([...near.findAll(Buffer.from("GATT GCTC"))], [5]);
  assert.equal(near.distance(Buffer.from("CATT")), 2);
  assert.throws(() => near.withMismatches(1, [4]), RangeError);
  assert.throws(() => near.withMismatches(-1), RangeError);
  assert.throws(() => near.distance(Buffer.from("GAT")), { status: -3 });
});

test("a set takes literals, patterns and flags", () => {
  const [text, members] = [Buffer.from("abc a\0b"), ["ab", "abc", Buffer.from("a\0b")]];
  const found = (set) => [...set.findAll(text, 1)].map(({ index, start }) => `${index}:${start}`).join(" ");
  assert.equal(found(new PatternSet(members)), "1:0 0:0 2:4");
  assert.equal(found(new PatternSet(members, PREFER_FIRST)), "0:0 2:4");
  assert.equal(found(new PatternSet(["AB", "ABC"], WHOLE_WORDS | IGNORE_ASCII_CASE)), "1:0");
  const mixed = new PatternSet(["bc", Pattern.fromHex("61 ?? 62")]);
  assert.deepEqual([mixed.size, mixed.count(text), mixed.find(text)], [2, 2, { index: 0, start: 1, end: 3 }]);
  assert.equal(new PatternSet([]).find(text), null);
  assert.throws(() => new PatternSet(["a", ""]), { status: -2 });
  mixed.free();
  assert.throws(() => mixed.count(text), EpsmError);
});

test("a set ignores case in any script, and knows word boundaries", () => {
  const words = new PatternSet(["москва"], IGNORE_CASE | WORD_BOUNDARIES);
  assert.equal(words.count(Buffer.from("在Москва, в москвах")), 1);
});

test("a refused member is named", () => {
  const [latin1, long] = [Buffer.from("caf\xe9", "latin1"), "x".repeat(65_537)];
  assert.throws(() => new PatternSet(["a", latin1, ""]), { member: 2, message: "the pattern is empty (member 2)" });
  assert.throws(() => new PatternSet(["a", latin1, ""], IGNORE_CASE), { status: -3, message: /member 1 is not UTF-8/ });
  assert.throws(() => new PatternSet([long.slice(1), long + long]), { status: -6, member: 1 });
  assert.throws(() => new PatternSet([new Pattern(long.slice(1)), ""]), { status: -2, member: 1 });
  assert.throws(() => new PatternSet(["a", new Pattern(long)]), { status: -6, member: 1 });
  assert.throws(() => new PatternSet(["a"], 16), { status: -3, member: undefined });
});

test("streams give what a search of the whole text does, however it is cut", () => {
  let seed = 1;
  const below = (limit) => (seed = (seed * 48271) % 2147483647) % limit;
  const text = Buffer.from(Array.from({ length: 20_000 }, () => 97 + below(2)));
  const [pattern, set] = [new Pattern("aba"), new PatternSet(["ab", "abba", "b"], NON_OVERLAPPING)];
  const [stream, setStream] = [new Stream(pattern), new SetStream(set)];
  const expected = [[...pattern.findAll(text)], [...set.findAll(text)]];
  pattern.free();
  set.free();
  for (const longest of [3, 100, 20_000]) {
    const [offsets, matches] = [[], []];
    for (let at = 0, chunk; at < text.length; at += chunk.length) {
      chunk = text.subarray(at, at + below(longest));
      offsets.push(...stream.feed(chunk));
      matches.push(...setStream.feed(chunk));
    }
    assert.deepEqual([offsets, matches.concat(setStream.finish())], expected);
    stream.reset();
  }
  stream.free();
  setStream.free();
  assert.throws(() => stream.feed(text), { status: -1 });
  assert.throws(() => setStream.finish(), { status: -1 });
});

test("a flush gives the settled matches", () => {
  const stream = new SetStream(new PatternSet(["cat", "dog", "dogs"], NON_OVERLAPPING));
  const [fed, { matches, settled }] = [stream.feed(Buffer.from("cat dog")), stream.flush()];
  assert.deepEqual([[...fed, ...matches], settled], [[{ index: 0, start: 0, end: 3 }], 4]);
  assert.deepEqual(stream.finish(), [{ index: 1, start: 4, end: 7 }]);
});

test("a flag in the place of `reverse` gets a warning", (context) => {
  const warn = context.mock.method(process, "emitWarning", () => {});
  Pattern.fromDna("AAG", true, IGNORE_ASCII_CASE);
  assert.equal(warn.mock.callCount(), 0);
  Pattern.fromDna("AAG", IGNORE_ASCII_CASE);
  assert.match(warn.mock.calls[0].arguments[0], /reverse strand/);
});

test("statuses become errors", () => {
  assert.throws(() => new Pattern(""), { status: -2, message: "the pattern is empty" });
  const pattern = new Pattern("a");
  assert.throws(() => pattern.count("not bytes"), TypeError);
  pattern.free();
  pattern.free();
  assert.throws(() => pattern.count(Buffer.from("a")), EpsmError);
});
