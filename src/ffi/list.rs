//! Callbacks that collect matches, for languages in which a callback of their own is slow.

use super::c::{c_int, c_void};
use std::mem::{ManuallyDrop, take};

/// Values that the epsm_list_add_ callbacks have appended. All zeros is an empty
/// list. Read values[0] to values[length - 1], and set `length` to 0 to reuse the
/// room; change nothing else. `values` moves when the list grows. A list is for
/// one thread at a time.
#[derive(Default)]
#[repr(C)]
pub struct epsm_list {
    values: *mut u64,
    length: usize,
    capacity: usize,
}

/// The values that a list first has room for. Its room then doubles.
const FIRST_CAPACITY: usize = 64;

impl epsm_list {
    /// # Safety
    /// The list must be all zeros or as [`Self::grow`] left it, with a length within its capacity.
    unsafe fn into_vec(self) -> Vec<u64> {
        match self.capacity {
            0 => Vec::new(),
            // SAFETY: these are the parts of a vector.
            capacity => unsafe { Vec::from_raw_parts(self.values, self.length, capacity) },
        }
    }

    /// Makes room for the values of any one match. If it cannot, the list stays as it was.
    ///
    /// # Safety
    /// As for [`Self::into_vec`].
    #[cold]
    unsafe fn grow(&mut self) -> bool {
        // SAFETY: the contract is the same, and the copy is never dropped.
        let mut values = ManuallyDrop::new(unsafe { Self { ..*self }.into_vec() });
        let has_grown = values.try_reserve(FIRST_CAPACITY).is_ok();
        if has_grown {
            (self.values, self.capacity) = (values.as_mut_ptr(), values.capacity());
        }
        has_grown
    }
}

/// # Safety
/// `list` must be NULL, or an `epsm_list` that has been used as its comment says.
#[inline(always)]
unsafe fn append<const N: usize>(list: *mut c_void, values: [u64; N]) -> c_int {
    // SAFETY: the caller vouches for the list, and the values are written only where there is room.
    unsafe {
        let Some(list) = list.cast::<epsm_list>().as_mut() else {
            return 1;
        };
        if list.length + N > list.capacity && !list.grow() {
            return 1;
        }
        list.values.add(list.length).cast::<[_; N]>().write(values);
        list.length += N;
    }
    0
}

/// An epsm_match_fn that appends `offset` to the epsm_list that is its context.
/// With it, a language whose callbacks are slow needs none of its own.
///
/// The list grows as needed. If memory runs out or `list` is NULL, it appends
/// nothing and returns non-zero, so the search gives EPSM_STOPPED.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epsm_list_add_offset(offset: u64, list: *mut c_void) -> c_int {
    // SAFETY: the caller vouches for the list.
    unsafe { append(list, [offset]) }
}

/// The same as an epsm_set_match_fn. It appends `index`, `start` and `end`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epsm_list_add_match(
    index: usize,
    start: u64,
    end: u64,
    list: *mut c_void,
) -> c_int {
    // SAFETY: the caller vouches for the list.
    unsafe { append(list, [index as u64, start, end]) }
}

/// The same as an epsm_set_row_match_fn. It appends `row`, `index`, `start` and
/// `end`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epsm_list_add_row_match(
    row: usize,
    index: usize,
    start: usize,
    end: usize,
    list: *mut c_void,
) -> c_int {
    // SAFETY: the caller vouches for the list.
    unsafe { append(list, [row, index, start, end].map(|value| value as u64)) }
}

/// Releases the values of a list and zeroes it, which leaves it empty and usable.
/// NULL is ignored.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epsm_list_free(list: Option<&mut epsm_list>) {
    // SAFETY: the caller vouches for the list.
    drop(list.map(|list| unsafe { take(list).into_vec() }));
}
