//! Chooses the instructions for a batch at run time.

use super::pairs::Pairs;
#[cfg(target_arch = "x86_64")]
use super::{avx2, avx2_pairs, avx512};
use crate::row::Rows;
use crate::{Order, Verdict};

/// A way to judge a batch. All give the same verdicts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum BatchPath {
    /// Eight orders to a vector, with up to 16 contracts; with more, as `Avx2`.
    Avx512,
    /// 32 orders at a time, with up to 16 contracts; with more, four to a vector.
    Avx2,
    /// The single-order check, in a loop.
    Scalar,
    /// The rules written plainly, which the others are tested against.
    Reference,
}

impl BatchPath {
    /// The paths that this processor has, fastest first.
    pub fn available() -> Vec<Self> {
        [Self::Avx512, Self::Avx2, Self::Scalar, Self::Reference]
            .into_iter()
            .filter(|path| path.works())
            .collect()
    }

    fn works(self) -> bool {
        match self {
            #[cfg(target_arch = "x86_64")]
            Self::Avx512 => is_x86_feature_detected!("avx512f"),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2 => is_x86_feature_detected!("avx2"),
            _ => matches!(self, Self::Scalar | Self::Reference),
        }
    }
}

/// Judges as many leading orders as fill whole vectors, and returns how many that was.
/// `loaded` is one past the highest slot in use.
#[cfg_attr(not(target_arch = "x86_64"), allow(unused_variables))]
#[inline]
pub(crate) fn check(
    path: BatchPath,
    (rows, pairs): (&Rows, &Pairs),
    loaded: usize,
    orders: &[Order],
    verdicts: &mut [Verdict],
) -> usize {
    match path {
        #[cfg(target_arch = "x86_64")]
        // SAFETY: the guard has found the instructions on this processor.
        BatchPath::Avx512 if path.works() => unsafe { avx512::check(rows, loaded, orders, verdicts) },
        #[cfg(target_arch = "x86_64")]
        // SAFETY: the guard has found the instructions on this processor.
        BatchPath::Avx2 if path.works() => unsafe {
            match loaded {
                ..=super::pairs::SLOTS => avx2_pairs::check(rows, pairs, orders, verdicts),
                _ => avx2::check(rows, orders, verdicts),
            }
        },
        _ => 0,
    }
}
