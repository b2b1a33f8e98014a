//! The C interface. `include/limitgate.h` is made from this file, so its comments are written for C.
#![allow(unsafe_code)]

use limitgate_gate::{Contract, Price, SharedGate, Side, Verdict};
use std::ffi::{CStr, OsStr, c_char, c_int};
use std::os::unix::ffi::OsStrExt;

/// # Safety
/// `text` is null or a C string that outlives the result.
unsafe fn bytes<'a>(text: *const c_char) -> Option<&'a [u8]> {
    // SAFETY: it is not null, and the caller vouches for the rest.
    (!text.is_null()).then(|| unsafe { CStr::from_ptr(text) }.to_bytes())
}

#[inline]
fn check(gate: Option<&SharedGate>, contract: Contract, side: c_int, price: Option<Price>) -> c_int {
    let verdict = match (gate, side) {
        (None, _) => Verdict::Stale,
        (Some(gate), 1 | 2) => gate.check(contract, if side == 1 { Side::Buy } else { Side::Sell }, price),
        _ => Verdict::Malformed,
    };
    verdict as c_int
}

/// Maps the table. Returns NULL if `path`, a C string, is missing or is not a table.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn limitgate_open(path: *const c_char) -> Option<Box<SharedGate>> {
    // SAFETY: the header asks for a C string.
    SharedGate::open(OsStr::from_bytes(unsafe { bytes(path) }?)).ok().map(Box::new)
}

/// Takes NULL, or a gate that no thread will use again.
#[unsafe(no_mangle)]
pub extern "C" fn limitgate_close(gate: Option<Box<SharedGate>>) {
    drop(gate);
}

/// Finds `symbol`, a C string such as "ESH9", and fills `contract`. Returns false if the server does not have it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn limitgate_find(
    gate: Option<&SharedGate>,
    symbol: *const c_char,
    contract: *mut Contract,
) -> bool {
    // SAFETY: the header asks for a C string.
    let symbol = unsafe { bytes(symbol) }.and_then(|symbol| str::from_utf8(symbol).ok());
    let found =
        gate.zip(symbol).and_then(|(gate, symbol)| gate.contract(symbol)).filter(|_| !contract.is_null());
    // SAFETY: `contract` is not null, and the header asks that it point to a `limitgate_contract`.
    found.map(|found| unsafe { contract.write(found) }).is_some()
}

/// Judges a limit order whose price is in units of 1e-9 points, and returns a LIMITGATE_VERDICT_ code.
/// INT64_MIN and INT64_MAX are malformed, since a price that has overflowed becomes one of them.
/// No check takes a lock or makes a system call. A cancel needs no check.
#[unsafe(no_mangle)]
pub extern "C" fn limitgate_check_limit(
    gate: Option<&SharedGate>,
    contract: Contract,
    side: c_int,
    price: i64,
) -> c_int {
    if matches!(price, i64::MIN | i64::MAX) {
        Verdict::Malformed as c_int
    } else {
        check(gate, contract, side, Some(Price::from_nanos(price)))
    }
}

/// Judges a market order.
#[unsafe(no_mangle)]
pub extern "C" fn limitgate_check_market(
    gate: Option<&SharedGate>,
    contract: Contract,
    side: c_int,
) -> c_int {
    check(gate, contract, side, None)
}

/// Judges a limit order, or with LIMITGATE_NO_PRICE a market order. Prefer the two calls above:
/// here a price that has saturated is taken for a market order.
#[unsafe(no_mangle)]
pub extern "C" fn limitgate_check(
    gate: Option<&SharedGate>,
    contract: Contract,
    side: c_int,
    price: i64,
) -> c_int {
    check(gate, contract, side, Price::nullable(price))
}
