//! The batch check in vector instructions.
#![allow(unsafe_code)]

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx2_pairs;
#[cfg(target_arch = "x86_64")]
mod avx512;
pub mod pairs;
pub mod path;
#[cfg(target_arch = "x86_64")]
mod prefetch;
#[cfg(test)]
mod tests;
