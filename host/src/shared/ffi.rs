//! The C interface of `include/limitgate.h`, which states what each pointer must be.
#![allow(unsafe_code)]

use super::{Contract, SharedGate};
use crate::{Price, Side, Verdict};
use std::ffi::{CStr, OsStr, c_char, c_int};
use std::os::unix::ffi::OsStrExt;

/// # Safety
/// `text` is null or a C string that outlives the result.
unsafe fn bytes<'a>(text: *const c_char) -> Option<&'a [u8]> {
    // SAFETY: it is not null, and the caller vouches for the rest.
    (!text.is_null()).then(|| unsafe { CStr::from_ptr(text) }.to_bytes())
}

#[unsafe(no_mangle)]
unsafe extern "C" fn limitgate_open(path: *const c_char) -> Option<Box<SharedGate>> {
    // SAFETY: the header asks for a C string.
    SharedGate::open(OsStr::from_bytes(unsafe { bytes(path) }?)).ok().map(Box::new)
}

#[unsafe(no_mangle)]
extern "C" fn limitgate_close(gate: Option<Box<SharedGate>>) {
    drop(gate);
}

#[unsafe(no_mangle)]
unsafe extern "C" fn limitgate_find(
    gate: Option<&SharedGate>,
    symbol: *const c_char,
    into: *mut Contract,
) -> bool {
    // SAFETY: the header asks for a C string.
    let symbol = unsafe { bytes(symbol) }.and_then(|symbol| str::from_utf8(symbol).ok());
    let found = gate.zip(symbol).and_then(|(gate, symbol)| gate.contract(symbol)).filter(|_| !into.is_null());
    // SAFETY: `into` is not null, and the header asks that it point to a `limitgate_contract`.
    found.map(|contract| unsafe { into.write(contract) }).is_some()
}

#[unsafe(no_mangle)]
extern "C" fn limitgate_check(
    gate: Option<&SharedGate>,
    contract: Contract,
    side: c_int,
    price: i64,
) -> c_int {
    let verdict = match (gate, side) {
        (None, _) => Verdict::Stale,
        (Some(gate), 1 | 2) => {
            gate.check(contract, if side == 1 { Side::Buy } else { Side::Sell }, Price::from_wire(price))
        }
        _ => Verdict::Malformed,
    };
    verdict as c_int
}
