//! Which instruction sets this CPU has, and which one is the default.

#[cfg(all(target_arch = "aarch64", target_endian = "little"))]
use super::neon::Neon;
use super::portable::Portable;
#[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
use super::simd128::Simd128;
use super::vector::Simd;
#[cfg(target_arch = "x86_64")]
use super::{avx2::Avx2, avx512::Avx512, sse42::Sse42};
use crate::util::error::Error;
use std::ffi::CStr;
use std::mem::transmute;
use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

/// An instruction set that searches can run on. All give the same results.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Backend {
    /// 64-bit integers, on any CPU.
    Portable,
    /// 128-bit vectors on x86-64.
    Sse42,
    /// 256-bit vectors on x86-64.
    Avx2,
    /// 512-bit vectors on x86-64.
    Avx512,
    /// 128-bit vectors on AArch64.
    Neon,
    /// 128-bit vectors on WebAssembly, if it is compiled with the target feature `simd128`.
    Simd128,
}

impl Backend {
    const FASTEST_FIRST: [Self; 6] = [
        Self::Avx512,
        Self::Avx2,
        Self::Sse42,
        Self::Neon,
        Self::Simd128,
        Self::Portable,
    ];

    /// The backends that this CPU has, fastest first.
    pub fn available() -> impl Iterator<Item = Self> {
        let all = Self::FASTEST_FIRST.into_iter();
        all.filter(|&backend| Isa::detect(backend).is_some())
    }

    /// The name that the environment variable `EPSM_BACKEND` takes, such as `"avx2"`.
    pub fn name(self) -> &'static str {
        self.c_name().to_str().unwrap_or_default()
    }

    pub(crate) fn c_name(self) -> &'static CStr {
        match self {
            Self::Portable => c"portable",
            Self::Sse42 => c"sse42",
            Self::Avx2 => c"avx2",
            Self::Avx512 => c"avx512",
            Self::Neon => c"neon",
            Self::Simd128 => c"simd128",
        }
    }

    #[cfg(not(any(unix, windows, target_os = "wasi")))]
    fn from_environment() -> Option<Self> {
        None
    }

    #[cfg(any(unix, windows, target_os = "wasi"))]
    fn from_environment() -> Option<Self> {
        // SAFETY: `getenv` gives NULL or a C string, which is used at once. `std::env` would
        // allocate and lock, and the first caller may be `memmem`, which promises neither.
        let name = unsafe {
            let value = libc::getenv(c"EPSM_BACKEND".as_ptr());
            (!value.is_null()).then(|| CStr::from_ptr(value))?
        };
        Self::available().find(|backend| backend.c_name() == name)
    }
}

impl Default for Backend {
    /// The backend that `EPSM_BACKEND` names if this CPU has it, otherwise the fastest one.
    /// The variable is read once.
    fn default() -> Self {
        Isa::preferred().backend()
    }
}

/// A backend with the proof that this CPU has it.
#[derive(Clone, Copy)]
#[repr(u8)]
pub(crate) enum Isa {
    Portable(Portable),
    #[cfg(target_arch = "x86_64")]
    Sse42(Sse42),
    #[cfg(target_arch = "x86_64")]
    Avx2(Avx2),
    #[cfg(target_arch = "x86_64")]
    Avx512(Avx512),
    #[cfg(all(target_arch = "aarch64", target_endian = "little"))]
    Neon(Neon<false>),
    #[cfg(all(target_arch = "aarch64", target_endian = "little"))]
    NeonCrc(Neon<true>),
    #[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
    Simd128(Simd128),
}

/// The tag of the default [`Isa`].
static CHOSEN: AtomicU8 = AtomicU8::new(UNCHOSEN);
const UNCHOSEN: u8 = u8::MAX;

/// Evaluates `$body` with `$simd` bound to the [`Simd`] value inside an [`Isa`].
/// With a second arm for the portable backend, the first gets a [`Packed`](super::Packed) one.
macro_rules! with_simd {
    ($isa:expr, $simd:ident => $body:expr) => {
        $crate::simd::with_simd!($isa, $simd => $body, $simd => $body)
    };
    ($isa:expr, $simd:ident => $body:expr, $portable:pat => $otherwise:expr) => {
        match $isa {
            $crate::simd::Isa::Portable($portable) => $otherwise,
            #[cfg(target_arch = "x86_64")]
            $crate::simd::Isa::Sse42($simd) => $body,
            #[cfg(target_arch = "x86_64")]
            $crate::simd::Isa::Avx2($simd) => $body,
            #[cfg(target_arch = "x86_64")]
            $crate::simd::Isa::Avx512($simd) => $body,
            #[cfg(all(target_arch = "aarch64", target_endian = "little"))]
            $crate::simd::Isa::Neon($simd) => $body,
            #[cfg(all(target_arch = "aarch64", target_endian = "little"))]
            $crate::simd::Isa::NeonCrc($simd) => $body,
            #[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
            $crate::simd::Isa::Simd128($simd) => $body,
        }
    };
}
pub(crate) use with_simd;

impl Isa {
    pub(crate) fn detect(backend: Backend) -> Option<Self> {
        match backend {
            Backend::Portable => Some(Self::Portable(Portable)),
            #[cfg(target_arch = "x86_64")]
            Backend::Sse42 => Sse42::detect().map(Self::Sse42),
            #[cfg(target_arch = "x86_64")]
            Backend::Avx2 => Avx2::detect().map(Self::Avx2),
            #[cfg(target_arch = "x86_64")]
            Backend::Avx512 => Avx512::detect().map(Self::Avx512),
            #[cfg(all(target_arch = "aarch64", target_endian = "little"))]
            Backend::Neon => (Neon::detect().map(Self::NeonCrc)).or(Neon::detect().map(Self::Neon)),
            #[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
            Backend::Simd128 => Some(Self::Simd128(Simd128)),
            _ => None,
        }
    }

    /// The backend that is asked for, or else the default.
    #[inline(always)]
    pub(crate) fn of(backend: Option<Backend>) -> Result<Self, Error> {
        match backend {
            Some(backend) => Self::detect(backend).ok_or(Error::Unsupported),
            None => Ok(Self::preferred()),
        }
    }

    /// The default, chosen on first use.
    #[inline]
    pub(crate) fn preferred() -> Self {
        match CHOSEN.load(Relaxed) {
            UNCHOSEN => Self::choose(),
            // SAFETY: any other value is a tag that `choose` stored.
            tag => unsafe { transmute::<u8, Self>(tag) },
        }
    }

    /// Threads that race to choose all choose the same, so none waits as on a `OnceLock`.
    #[cold]
    fn choose() -> Self {
        let backend = Backend::from_environment().or_else(|| Backend::available().next());
        let isa = (backend.and_then(Self::detect)).unwrap_or(Self::Portable(Portable));
        // SAFETY: an `Isa` is its one-byte tag and nothing else.
        CHOSEN.store(unsafe { transmute::<Self, u8>(isa) }, Relaxed);
        isa
    }

    /// [`Simd::enter_with`] for a body without vectors. It is compiled only twice: with x86-64's bit
    /// instructions, and without.
    #[inline(always)]
    pub(crate) fn enter_scalar<A, B, C, R>(
        self,
        arguments: (A, B, C),
        body: impl FnOnce(A, B, C) -> R,
    ) -> R {
        #[cfg(target_arch = "x86_64")]
        if let Self::Avx2(avx2) | Self::Avx512(Avx512(avx2)) = self {
            return avx2.enter_with(arguments, body);
        }
        Portable.enter_with(arguments, body)
    }

    /// Bytes in a vector.
    #[inline(always)]
    pub(crate) fn lanes(self) -> usize {
        fn of<S: Simd>(_: S) -> usize {
            S::LANES
        }
        with_simd!(self, simd => of(simd))
    }

    pub(crate) fn backend(self) -> Backend {
        match self {
            Self::Portable(_) => Backend::Portable,
            #[cfg(target_arch = "x86_64")]
            Self::Sse42(_) => Backend::Sse42,
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(_) => Backend::Avx2,
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(_) => Backend::Avx512,
            #[cfg(all(target_arch = "aarch64", target_endian = "little"))]
            Self::Neon(_) | Self::NeonCrc(_) => Backend::Neon,
            #[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
            Self::Simd128(_) => Backend::Simd128,
        }
    }
}
