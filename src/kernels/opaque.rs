//! Hides from the compiler where a pointer comes from.

/// Returns the same pointer. Without this, the compiler keeps a separate pointer for each offset that a kernel loads
/// from. On x86-64 those take registers, which a call must save and a loop must increment, at up to a tenth of the
/// kernel's time.
#[inline(always)]
pub(super) fn opaque(start: *const u8) -> *const u8 {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: the assembly is a comment, so it does nothing.
    let start = unsafe {
        let same;
        std::arch::asm!("/* {} */", inout(reg) start => same, options(pure, readonly, nostack, preserves_flags));
        same
    };
    start
}
