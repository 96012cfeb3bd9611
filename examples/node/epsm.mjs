// libepsm from Node, by koffi. Copy this file into your program.
//
//     const pattern = new Pattern("ana");
//     try {
//       console.log([...pattern.findAll(Buffer.from("bananas"))]); // [1, 3]
//     } finally {
//       pattern.free();
//     }
//
// A text is a Buffer or Uint8Array and is never copied; offsets count bytes.
// The library is the installed one, or the file that EPSM_LIBRARY names.
import koffi from "koffi";
import process from "node:process";
import { Buffer } from "node:buffer";

export const IGNORE_ASCII_CASE = 1;
export const NON_OVERLAPPING = 2;
export const PREFER_FIRST = 4;
export const WHOLE_WORDS = 8;
export const IGNORE_CASE = 512;
export const WORD_BOUNDARIES = 1024;
const OK = 0;
const STOPPED = 1;
const ERROR_NULL = -1;
const ERROR_EMPTY_PATTERN = -2;
const ERROR_INVALID_ARGUMENT = -3;
const ERROR_NO_MEMORY = -5;
const ERROR_PATTERN_TOO_LONG = -6;
const ERROR_SYNTAX = -8;
const MAX_SET_PATTERN_LENGTH = 65536;
const [SYNTAX_HEX, SYNTAX_DNA, SYNTAX_DNA_REVERSE] = [1, 2, 3];

/** @type {Record<string, string>} */
const NAMES = { win32: "epsm.dll", darwin: "libepsm.1.dylib" };
const lib = koffi.load(process.env.EPSM_LIBRARY ?? NAMES[process.platform] ?? "libepsm.so.1");
const SEARCH = "void *pattern, const void *text, size_t length";
const REPORT = "void *on_match, void *list";
const c = {
  compile: lib.func("int32_t epsm_compile(const void *bytes, size_t length, uint32_t flags, _Out_ void **out)"),
  compileClasses: lib.func(
    "int32_t epsm_compile_classes(const void *classes, size_t length, uint32_t flags, _Out_ void **out)",
  ),
  compileSyntax: lib.func(
    "int32_t epsm_compile_syntax(const void *source, size_t length, uint32_t syntax, uint32_t flags, " +
      "_Out_ void **out, _Out_ size_t *offset)",
  ),
  syntaxMessage: lib.func("const char *epsm_syntax_message(const void *source, size_t length, uint32_t syntax)"),
  compileMismatches: lib.func(
    "int32_t epsm_compile_mismatches(void *pattern, size_t mismatches, const void *must_match, _Out_ void **out)",
  ),
  distance: lib.func(`int32_t epsm_distance(${SEARCH}, _Out_ size_t *distance)`),
  length: lib.func("size_t epsm_pattern_length(void *pattern)"),
  count: lib.func(`int32_t epsm_count(${SEARCH}, _Out_ size_t *count)`),
  find: lib.func(`int32_t epsm_find(${SEARCH}, _Out_ size_t *offset)`),
  rfind: lib.func(`int32_t epsm_rfind(${SEARCH}, _Out_ size_t *offset)`),
  findAll: lib.func(
    `int32_t epsm_find_all(${SEARCH}, _Inout_ size_t *cursor, void *offsets, size_t capacity, _Out_ size_t *written)`,
  ),
  free: lib.func("void epsm_free(void *pattern)"),
  streamOpen: lib.func("int32_t epsm_stream_open(void *pattern, _Out_ void **out)"),
  streamFeed: lib.func(`int32_t epsm_stream_feed(${SEARCH}, ${REPORT})`),
  streamReset: lib.func("void epsm_stream_reset(void *stream)"),
  streamFree: lib.func("void epsm_stream_free(void *stream)"),
  setCompileRows: lib.func(
    "int32_t epsm_set_compile_rows(const void *data, size_t length, const void *offsets, size_t offset_size, " +
      "size_t rows, uint32_t flags, _Out_ void **out, _Out_ size_t *bad_row)",
  ),
  setCompilePatterns: lib.func(
    "int32_t epsm_set_compile_patterns(void **patterns, size_t count, uint32_t flags, _Out_ void **out)",
  ),
  setCount: lib.func(`int32_t epsm_set_count(${SEARCH}, _Out_ uint64_t *count)`),
  setFind: lib.func(`int32_t epsm_set_find(${SEARCH}, void *first)`),
  setFindAll: lib.func(
    `int32_t epsm_set_find_all(${SEARCH}, void *cursor, void *matches, size_t capacity, _Out_ size_t *written)`,
  ),
  setFree: lib.func("void epsm_set_free(void *set)"),
  setStreamOpen: lib.func("int32_t epsm_set_stream_open(void *set, _Out_ void **out)"),
  setStreamFeed: lib.func(`int32_t epsm_set_stream_feed(${SEARCH}, ${REPORT})`),
  setStreamFlush: lib.func(`int32_t epsm_set_stream_flush(void *stream, ${REPORT}, _Out_ uint64_t *settled)`),
  setStreamFinish: lib.func(`int32_t epsm_set_stream_finish(void *stream, ${REPORT})`),
  setStreamFree: lib.func("void epsm_set_stream_free(void *stream)"),
  // The addresses of the library's own callbacks. With them, C never calls back into JavaScript.
  addOffset: lib.symbol("epsm_list_add_offset", "char"),
  addMatch: lib.symbol("epsm_list_add_match", "char"),
  listFree: lib.func("void epsm_list_free(void *list)"),
  message: lib.func("const char *epsm_status_message(int32_t status)"),
};
const SizeArray = koffi.sizeof("size_t") === 8 ? BigUint64Array : Uint32Array;

/** A negative epsm_status. */
export class EpsmError extends Error {
  /**
   * @param {number} status
   * @param {number} [offset] Where a syntax error is.
   * @param {string} [cause] What is wrong there.
   */
  constructor(status, offset, cause) {
    super(c.message(status) + (offset === undefined ? "" : ` at offset ${offset}`) + (cause ? `: ${cause}` : ""));
    this.name = "EpsmError";
    this.status = status;
    this.offset = offset;
    /** The index of the member of a set that was refused. @type {number | undefined} */
    this.member = undefined;
  }
}

/** @type {(status: number, member: number) => EpsmError} */
function memberError(status, member) {
  const error = new EpsmError(status);
  error.message += ` (member ${member}${status === ERROR_INVALID_ARGUMENT ? " is not UTF-8" : ""})`;
  error.member = member;
  return error;
}

/** @type {(status: number) => number} */
function check(status) {
  if (status < 0) throw new EpsmError(status);
  return status;
}

/** @type {(text: Uint8Array) => [Uint8Array, number]} */
function bytesOf(text) {
  if (!(text instanceof Uint8Array)) throw new TypeError("expected a Buffer or Uint8Array");
  return [text, text.byteLength];
}

/** @type {(pattern: string | Uint8Array) => [Uint8Array, number]} */
function literalOf(pattern) {
  return bytesOf(typeof pattern === "string" ? Buffer.from(pattern) : pattern);
}

/** These free what is garbage-collected without `free`. */
const forgotten = new FinalizationRegistry((handle) => c.free(handle));
const forgottenSets = new FinalizationRegistry((handle) => c.setFree(handle));
const forgottenStreams = new FinalizationRegistry((handle) => c.streamFree(handle));
const forgottenSetStreams = new FinalizationRegistry((handle) => c.setStreamFree(handle));

/** Gives a stream the private handle of a set. @type {(set: PatternSet) => unknown} */
let handleOfSet;

/** Gives a set or a stream the private handle of a pattern. @type {(pattern: Pattern) => unknown} */
let handleOf;

/** A way to compile other than from plain bytes. */
class Recipe {
  /** @param {(flags: number, out: unknown[]) => number} compile */
  constructor(compile) {
    this.compile = compile;
  }
}

/** @type {(source: string, syntax: number) => Recipe} */
function fromSyntax(source, syntax) {
  return new Recipe((flags, out) => {
    const [bytes, offset] = [bytesOf(Buffer.from(source)), [0]];
    const status = c.compileSyntax(...bytes, syntax, flags, out, offset);
    if (status === ERROR_SYNTAX) throw new EpsmError(status, Number(offset[0]), c.syntaxMessage(...bytes, syntax));
    return status;
  });
}

export class Pattern {
  /** @type {unknown} */
  #handle;

  static {
    handleOf = (pattern) => pattern.#handle;
  }

  /**
   * @param {string | Uint8Array | Recipe} pattern A string is searched for as UTF-8.
   * @param {number} flags
   */
  constructor(pattern, flags = 0) {
    const out = [null];
    if (pattern instanceof Recipe) check(pattern.compile(flags, out));
    else check(c.compile(...literalOf(pattern), flags, out));
    this.#handle = out[0];
    forgotten.register(this, this.#handle, this);
  }

  /** A signature such as "48 (8B|89) [4] 4?", as in YARA. @param {string} source */
  static fromHex(source, flags = 0) {
    return new this(fromSyntax(source, SYNTAX_HEX), flags);
  }

  /** A motif of IUPAC codes such as "GGWCC", or its reverse complement. @param {string} source */
  static fromDna(source, reverse = false, flags = 0) {
    if (reverse && typeof reverse !== "boolean") {
      process.emitWarning(
        `reverse = ${reverse} finds the reverse strand: if that is meant, pass true, and if it is a flag, pass it third`,
      );
    }
    return new this(fromSyntax(source, reverse ? SYNTAX_DNA_REVERSE : SYNTAX_DNA), flags);
  }

  /** A set of bytes for each position. @param {Iterable<number>[]} classes */
  static fromClasses(classes, flags = 0) {
    const bits = new Uint8Array(32 * classes.length);
    classes.forEach((bytes, position) => {
      for (const byte of bytes) {
        if (byte !== (byte & 0xff)) throw new RangeError(`${byte} is not a byte`);
        bits[32 * position + (byte >> 3)] |= 1 << (byte & 7);
      }
    });
    return new this(new Recipe((flags, out) => c.compileClasses(bits, classes.length, flags, out)), flags);
  }

  /**
   * This pattern with up to `mismatches` failing positions, none of which is in `mustMatch`.
   * @param {number} mismatches
   * @param {Iterable<number>} mustMatch
   */
  withMismatches(mismatches, mustMatch = []) {
    if (!Number.isInteger(mismatches) || mismatches < 0) throw new RangeError(`${mismatches} is not a count`);
    const flags = new Uint8Array(this.length);
    for (const position of mustMatch) {
      if (!Number.isInteger(position) || !(position in flags)) throw new RangeError(`${position} is not a position`);
      flags[position] = 1;
    }
    const most = Math.min(mismatches, this.length);
    return new Pattern(new Recipe((_, out) => c.compileMismatches(this.#handle, most, flags, out)));
  }

  /** The number of positions that a window of the pattern's length fails. @param {Uint8Array} window */
  distance(window) {
    return this.#call(c.distance, window);
  }

  /** The number of bytes in a match. */
  get length() {
    return Number(c.length(this.#handle));
  }

  /** Frees the pattern. Later searches throw. */
  free() {
    forgotten.unregister(this);
    c.free(this.#handle);
    this.#handle = null;
  }

  /** The number of matches. @param {Uint8Array} text */
  count(text) {
    return this.#call(c.count, text);
  }

  /** The offset of the first match, or -1. @param {Uint8Array} text */
  find(text) {
    return this.#call(c.find, text);
  }

  /** The offset of the last match, or -1. @param {Uint8Array} text */
  rfind(text) {
    return this.#call(c.rfind, text);
  }

  /**
   * @param {(...args: unknown[]) => number} search
   * @param {Uint8Array} text
   * @returns {number}
   */
  #call(search, text) {
    const result = [0];
    return check(search(this.#handle, ...bytesOf(text), result)) === OK ? Number(result[0]) : -1;
  }

  /**
   * The offsets of all matches, fetched `batch` at a time. Each batch may compare the
   * whole pattern again, so a long one needs a long batch.
   * @param {Uint8Array} text
   * @param {number} batch
   * @returns {Generator<number>}
   */
  *findAll(text, batch = Math.max(4096, this.length >> 3)) {
    const offsets = new SizeArray(batch);
    const [cursor, written] = [[0], [0]];
    for (let status = STOPPED; status === STOPPED; ) {
      status = check(c.findAll(this.#handle, ...bytesOf(text), cursor, offsets, offsets.length, written));
      for (let i = 0; i < written[0]; i++) yield Number(offsets[i]);
    }
  }
}

/** @typedef {{index: number, start: number, end: number}} Match */

/** @type {(fields: ArrayLike<number | bigint>, at: number) => Match} */
function matchAt(fields, at) {
  return { index: Number(fields[3 * at]), start: Number(fields[3 * at + 1]), end: Number(fields[3 * at + 2]) };
}

/** @type {(members: (string | Uint8Array)[], flags: number, out: unknown[]) => number} */
function compileLiterals(members, flags, out) {
  // One byte too many is enough to have a long member refused.
  const literals = members.map((member) => literalOf(member)[0].subarray(0, MAX_SET_PATTERN_LENGTH + 1));
  const [data, offsets, badRow] = [Buffer.concat(literals), new BigInt64Array(members.length + 1), [0]];
  literals.forEach(({ length }, i) => (offsets[i + 1] = offsets[i] + BigInt(length)));
  const status = c.setCompileRows(...bytesOf(data), offsets, 8, members.length, flags, out, badRow);
  if (badRow[0] < members.length) throw memberError(status, Number(badRow[0]));
  return status;
}

/** @type {(members: (string | Uint8Array | Pattern)[], flags: number, out: unknown[]) => number} */
function compilePatterns(members, flags, out) {
  if (flags & IGNORE_ASCII_CASE) throw new RangeError("a set with Patterns in it takes the case rule from each of them");
  members.forEach((member, i) => {
    const length = member instanceof Pattern ? member.length : literalOf(member)[1];
    if (length > MAX_SET_PATTERN_LENGTH) throw memberError(ERROR_PATTERN_TOO_LONG, i);
    if (length === 0) throw memberError(member instanceof Pattern ? ERROR_NULL : ERROR_EMPTY_PATTERN, i);
  });
  const patterns = members.map((member) => (member instanceof Pattern ? member : new Pattern(member)));
  const status = c.setCompilePatterns(patterns.map(handleOf), patterns.length, flags, out);
  patterns.forEach((pattern, i) => pattern !== members[i] && pattern.free());
  return status;
}

/** Many patterns, searched for in one pass. Matches come by start, then the longer, then the lower index. */
export class PatternSet {
  /** @type {unknown} */
  #handle;

  static {
    handleOfSet = (set) => set.#handle;
  }

  /**
   * @param {Iterable<string | Uint8Array | Pattern>} patterns
   * @param {number} flags
   */
  constructor(patterns, flags = 0) {
    if (typeof patterns === "string") throw new TypeError("expected a list of patterns");
    const [members, out] = [[...patterns], [null]];
    const literals = members.flatMap((member) => (member instanceof Pattern ? [] : [member]));
    if (literals.length === members.length) check(compileLiterals(literals, flags, out));
    else check(compilePatterns(members, flags, out));
    this.#handle = out[0];
    /** The number of members. */
    this.size = members.length;
    forgottenSets.register(this, this.#handle, this);
  }

  /** Frees the set. Later searches throw. */
  free() {
    forgottenSets.unregister(this);
    c.setFree(this.#handle);
    this.#handle = null;
  }

  /** The number of matches. @param {Uint8Array} text */
  count(text) {
    const count = [0];
    check(c.setCount(this.#handle, ...bytesOf(text), count));
    return Number(count[0]);
  }

  /** The first match, or null. @param {Uint8Array} text */
  find(text) {
    const first = new SizeArray(3);
    return check(c.setFind(this.#handle, ...bytesOf(text), first)) === OK ? matchAt(first, 0) : null;
  }

  /**
   * All matches, fetched `batch` at a time.
   * @param {Uint8Array} text
   * @param {number} batch
   * @returns {Generator<Match>}
   */
  *findAll(text, batch = 4096) {
    const [fields, cursor, written] = [new SizeArray(3 * batch), new SizeArray(2), [0]];
    for (let status = STOPPED; status === STOPPED; ) {
      status = check(c.setFindAll(this.#handle, ...bytesOf(text), cursor, fields, batch, written));
      for (let i = 0; i < written[0]; i++) yield matchAt(fields, i);
    }
  }
}

/**
 * Makes a call with an empty epsm_list as its context, and gives a copy of what was appended.
 * @type {(call: (list: unknown) => number) => ArrayLike<bigint>}
 */
function collect(call) {
  const list = new SizeArray(3); // values, length, capacity
  try {
    // The library's callbacks stop a search only if the list cannot grow.
    if (check(call(list)) === STOPPED) throw new EpsmError(ERROR_NO_MEMORY);
    return list[1] ? koffi.decode(koffi.decode(list, "void *"), "uint64_t", Number(list[1])) : [];
  } finally {
    c.listFree(list);
  }
}

/** @type {(call: (list: unknown) => number) => Match[]} */
function collectMatches(call) {
  const [fields, matches] = [collect(call), /** @type {Match[]} */ ([])];
  for (let i = 0; 3 * i < fields.length; i++) matches.push(matchAt(fields, i));
  return matches;
}

/** A search of a text that arrives in chunks. It may outlive its pattern. */
export class Stream {
  /** @type {unknown} */
  #handle;

  /** @param {Pattern} pattern */
  constructor(pattern) {
    const out = [null];
    check(c.streamOpen(handleOf(pattern), out));
    this.#handle = out[0];
    forgottenStreams.register(this, this.#handle, this);
  }

  /** The offsets, from the start of the stream, of the matches that end in this chunk. @param {Uint8Array} chunk */
  feed(chunk) {
    const values = collect((list) => c.streamFeed(this.#handle, ...bytesOf(chunk), c.addOffset, list));
    const offsets = /** @type {number[]} */ ([]);
    for (let i = 0; i < values.length; i++) offsets.push(Number(values[i]));
    return offsets;
  }

  /** Begins a new text at offset 0. */
  reset() {
    c.streamReset(this.#handle);
  }

  /** Frees the stream. Later feeds throw. */
  free() {
    forgottenStreams.unregister(this);
    c.streamFree(this.#handle);
    this.#handle = null;
  }
}

/** A search for a set in a text that arrives in chunks. It may outlive its set. */
export class SetStream {
  /** @type {unknown} */
  #handle;

  /** @param {PatternSet} set */
  constructor(set) {
    const out = [null];
    check(c.setStreamOpen(handleOfSet(set), out));
    this.#handle = out[0];
    forgottenSetStreams.register(this, this.#handle, this);
  }

  /** The next matches, with offsets from the start of the stream. Some may be held back. @param {Uint8Array} chunk */
  feed(chunk) {
    return collectMatches((list) => c.setStreamFeed(this.#handle, ...bytesOf(chunk), c.addMatch, list));
  }

  /** The matches that no later byte can change, and the offset before which all have now been given. */
  flush() {
    const settled = [0];
    const matches = collectMatches((list) => c.setStreamFlush(this.#handle, c.addMatch, list, settled));
    return { matches, settled: Number(settled[0]) };
  }

  /** The matches that were held back. A new text then begins at offset 0. */
  finish() {
    return collectMatches((list) => c.setStreamFinish(this.#handle, c.addMatch, list));
  }

  /** Frees the stream. Later calls throw. */
  free() {
    forgottenSetStreams.unregister(this);
    c.setStreamFree(this.#handle);
    this.#handle = null;
  }
}
