//! The vector traits, which the kernels are written over.

use crate::util::bits::low_bits;

/// The vector operations of one instruction set.
///
/// A value of an implementing type exists only once the CPU is known to have the instructions,
/// which is what makes the methods safe. They are fast only when inlined into [`Simd::enter`], so
/// every function and closure between the two is `#[inline(always)]`.
///
/// # Safety
/// The kernels place their loads by [`Simd::LANES`] and by the masks. So a vector must have just that
/// many bytes, and no mask may have a bit beyond them.
pub(crate) unsafe trait Simd: Copy {
    /// A register of `LANES` bytes.
    type Vector: Copy;

    /// Bytes in a vector: a power of two from 8 to 64.
    const LANES: usize;

    /// Bits that [`Simd::unmarked`] gives to each lane.
    const LANE_BITS: usize = 1;

    /// Whether [`Simd::load_part`] is a single instruction.
    const MASKED_LOADS: bool = false;

    /// A function that calls its last argument with the others, compiled for this instruction set.
    /// A value of `Self` is all that makes it safe to call.
    fn entry<A, B, C, R, F: FnOnce(A, B, C) -> R>(self) -> unsafe fn(A, B, C, F) -> R;

    /// Runs `body` in a function of its own, compiled for this instruction set. The arguments
    /// get there in registers, while what a closure captures goes through memory.
    #[inline(always)]
    fn enter_with<A, B, C, R>(self, (a, b, c): (A, B, C), body: impl FnOnce(A, B, C) -> R) -> R {
        // SAFETY: `self` proves that the CPU has the instructions.
        unsafe { self.entry()(a, b, c, body) }
    }

    /// [`Simd::enter_with`] without arguments.
    #[inline(always)]
    fn enter<R>(self, body: impl FnOnce() -> R) -> R {
        self.enter_with(
            ((), (), ()),
            #[inline(always)]
            |(), (), ()| body(),
        )
    }

    /// Loads a vector from any alignment.
    ///
    /// # Safety
    /// `LANES` bytes at `from` must be readable.
    unsafe fn load(self, from: *const u8) -> Self::Vector;

    /// Stores a vector at any alignment.
    ///
    /// # Safety
    /// `LANES` bytes at `to` must be writable.
    #[inline(always)]
    unsafe fn store(self, to: *mut u8, lanes: Self::Vector) {
        // SAFETY: the caller vouches for the bytes, and a vector is as large as its lanes.
        unsafe { to.cast::<Self::Vector>().write_unaligned(lanes) }
    }

    /// Loads `length` bytes into the lanes from `lane` on, and zeroes the rest.
    ///
    /// # Safety
    /// `length` must be below `LANES`, that many bytes at `from` must be readable, and `lane` must
    /// be 0, or with [`Simd::MASKED_LOADS`], at most `LANES - length`.
    unsafe fn load_part(self, from: *const u8, length: usize, lane: usize) -> Self::Vector;

    /// `byte` in every lane.
    fn splat(self, byte: u8) -> Self::Vector;

    /// `bytes` in every eight lanes, the lowest first. From memory, this is a load and no shuffle.
    fn splat_eight(self, bytes: u64) -> Self::Vector;

    fn or(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;

    fn and(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;

    fn xor(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;

    /// The bits that are set in at least two of the three.
    #[inline(always)]
    fn majority(self, a: Self::Vector, b: Self::Vector, c: Self::Vector) -> Self::Vector {
        self.or(self.and(a, b), self.and(self.xor(a, b), c))
    }

    /// Shifts each lane by fewer than 8 `bits`. The bits that come in may be a neighbour's.
    fn shift_left(self, lanes: Self::Vector, bits: u32) -> Self::Vector;

    /// [`Simd::shift_left`] the other way.
    fn shift_right(self, lanes: Self::Vector, bits: u32) -> Self::Vector;

    /// The sum of each two lanes, none of which may be above 255.
    fn add(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;

    /// Marks the lanes in which `a` and `b` are equal. What a mark looks like is the backend's own
    /// affair: only the methods that take `marks` read it.
    fn equal(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;

    /// Keeps the marks of the lanes in which `a` and `b` are equal.
    fn also_equal(self, marks: Self::Vector, a: Self::Vector, b: Self::Vector) -> Self::Vector;

    /// Marks the lanes in which none of `bits` is set.
    #[inline(always)]
    fn none_set(self, lanes: Self::Vector, bits: u8) -> Self::Vector {
        self.equal(self.and(lanes, self.splat(bits)), self.splat(0))
    }

    /// Bit `i` is set when lane `i` is marked.
    fn mask(self, marks: Self::Vector) -> u64;

    /// One [`Simd::mask`] for the vectors at 0, `LANES` and so on that make up 64 bytes.
    #[inline(always)]
    fn block_mask(self, marks: impl Fn(usize) -> Self::Vector) -> u64 {
        let mut mask = 0;
        for vector in 0..64 / Self::LANES {
            mask |= self.mask(marks(vector * Self::LANES)) << (vector * Self::LANES);
        }
        mask
    }

    /// [`Simd::LANE_BITS`] for each lane, all zero if it is marked. Where there is no move-mask,
    /// this is cheaper than `mask`.
    #[inline(always)]
    fn unmarked(self, marks: Self::Vector) -> u64 {
        self.mask(marks) ^ low_bits(Self::LANES)
    }

    /// Whether a lane is marked in any of `count` vectors, of which there is at least one.
    fn any_marked(self, count: usize, marks: impl Fn(usize) -> Self::Vector) -> bool;

    /// A hash of eight bytes, well mixed in its low 24 bits.
    fn hash(self, bytes: u64) -> u32;
}

/// What real vector units add: tables in registers, and arithmetic on little-endian words.
///
/// A *fingerprint* is a 16-bit hash. Of a 32-bit word, it is the low half.
pub(crate) trait Packed: Simd {
    /// A fingerprint's top `SLOT_BITS` are its slot in a table: 4 or 5.
    const SLOT_BITS: u32;

    /// A table of fingerprints, in registers.
    type Table: Copy;

    /// A table for [`Packed::shuffle`].
    fn nibble_table(self, entries: &[u8; 16]) -> Self::Vector;

    /// The entry of `table` for the low nibble of each lane.
    fn shuffle(self, table: Self::Vector, lanes: Self::Vector) -> Self::Vector;

    /// [`Packed::shuffle`], except that a lane from 128 on may give 0.
    #[inline(always)]
    fn shuffle_ascii(self, table: Self::Vector, lanes: Self::Vector) -> Self::Vector {
        self.shuffle(table, lanes)
    }

    /// `sum`, plus each word's two halves times those of `weights`. Only [`Packed::pack`] reads it.
    fn weigh(self, sum: Self::Vector, words: Self::Vector, weights: Self::Vector) -> Self::Vector;

    /// The fingerprints of the words of two sums, in any order.
    fn pack(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;

    /// From two results of [`Packed::pack`], the sum of the fingerprints of each even word and the next.
    fn add_pairs(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;

    /// Takes the first `1 << SLOT_BITS` slots.
    fn table(self, slots: &[u16; 32]) -> Self::Table;

    /// Whether any fingerprint in `count` vectors equals the one in its slot.
    fn any_listed(
        self,
        table: Self::Table,
        count: usize,
        fingerprints: impl Fn(usize) -> Self::Vector,
    ) -> bool;
}

/// A table of 16 bytes that each lane looks its low nibble up in. It is one shuffle on real vectors,
/// and a load for each lane on the portable backend.
pub(crate) trait LookUp: Simd {
    type LookUpTable: Copy;

    fn look_up_table(self, entries: &[u8; 16]) -> Self::LookUpTable;

    fn look_up(self, table: Self::LookUpTable, lanes: Self::Vector) -> Self::Vector;

    /// [`LookUp::look_up`], except that a lane from 128 on may give 0.
    #[inline(always)]
    fn look_up_ascii(self, table: Self::LookUpTable, lanes: Self::Vector) -> Self::Vector {
        self.look_up(table, lanes)
    }
}

impl<S: Packed> LookUp for S {
    type LookUpTable = S::Vector;

    #[inline(always)]
    fn look_up_table(self, entries: &[u8; 16]) -> S::Vector {
        self.nibble_table(entries)
    }

    #[inline(always)]
    fn look_up(self, table: S::Vector, lanes: S::Vector) -> S::Vector {
        self.shuffle(table, lanes)
    }

    #[inline(always)]
    fn look_up_ascii(self, table: S::Vector, lanes: S::Vector) -> S::Vector {
        self.shuffle_ascii(table, lanes)
    }
}

/// Joins `count` values, at least one. An iterator's `reduce` might not be inlined.
#[inline(always)]
pub(super) fn join<T>(count: usize, value: impl Fn(usize) -> T, join: impl Fn(T, T) -> T) -> T {
    let mut joined = value(0);
    for index in 1..count {
        joined = join(joined, value(index));
    }
    joined
}

/// Writes methods whose bodies are intrinsics that touch no memory but their arguments.
#[cfg(any(
    target_arch = "x86_64",
    all(target_arch = "aarch64", target_endian = "little")
))]
macro_rules! register_methods {
    ($(fn $name:ident($($argument:ident: $type:ty),*) -> $result:ty $body:block)*) => {$(
        #[inline(always)]
        fn $name(self, $($argument: $type),*) -> $result {
            // SAFETY: `self` proves that the CPU has the instructions.
            unsafe { $body }
        }
    )*};
}
#[cfg(any(
    target_arch = "x86_64",
    all(target_arch = "aarch64", target_endian = "little")
))]
pub(super) use register_methods;
