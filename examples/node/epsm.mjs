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
const ERROR_SYNTAX = -8;
const [SYNTAX_HEX, SYNTAX_DNA, SYNTAX_DNA_REVERSE] = [1, 2, 3];

/** @type {Record<string, string>} */
const NAMES = { win32: "epsm.dll", darwin: "libepsm.1.dylib" };
const lib = koffi.load(process.env.EPSM_LIBRARY ?? NAMES[process.platform] ?? "libepsm.so.1");
const SEARCH = "void *pattern, const void *text, size_t length";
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
  setCompile: lib.func(
    "int32_t epsm_set_compile(const void **patterns, const void *lengths, size_t count, uint32_t flags, " +
      "_Out_ void **out)",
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
  }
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

/** Gives a set the private handle of a pattern. @type {(pattern: Pattern) => unknown} */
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
  const [literals, lengths] = [members.map((member) => literalOf(member)[0]), new SizeArray(members.length)];
  literals.forEach(({ length }, i) => (lengths[i] = SizeArray === Uint32Array ? length : BigInt(length)));
  return c.setCompile(literals, lengths, members.length, flags, out);
}

/** @type {(members: (string | Uint8Array | Pattern)[], flags: number, out: unknown[]) => number} */
function compilePatterns(members, flags, out) {
  if (flags & IGNORE_ASCII_CASE) throw new RangeError("a set with Patterns in it takes the case rule from each of them");
  const patterns = members.map((member) => (member instanceof Pattern ? member : new Pattern(member)));
  const status = c.setCompilePatterns(patterns.map(handleOf), patterns.length, flags, out);
  patterns.forEach((pattern, i) => pattern !== members[i] && pattern.free());
  return status;
}

/** Many patterns, searched for in one pass. Matches come by start, then the longer, then the lower index. */
export class PatternSet {
  /** @type {unknown} */
  #handle;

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
