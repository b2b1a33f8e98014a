//! The C interface. `include/limitgate.h` is made from this module, so its comments are written for C.
#![allow(unsafe_code)]

mod account;

use limitgate_gate::{Contract, FullOrder, OrderKind, Price, SharedGate, Side, TimeInForce, Verdict};
use std::ffi::{CStr, OsStr, c_char, c_int};
use std::os::unix::ffi::OsStrExt;

/// # Safety
/// `text` is null or a C string that outlives the result.
unsafe fn bytes<'a>(text: *const c_char) -> Option<&'a [u8]> {
    // SAFETY: it is not null, and the caller vouches for the rest.
    (!text.is_null()).then(|| unsafe { CStr::from_ptr(text) }.to_bytes())
}

#[inline(always)]
fn side_of(code: c_int) -> Option<Side> {
    [Side::Buy, Side::Sell].get((code as usize).wrapping_sub(1)).copied()
}

/// A whole order. Set it to zeros before you fill it in, which makes it a new day order with no prices.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct COrder {
    /// The limit price, the stop price, and the price of a quote's other side, in units of 1e-9 points.
    price: i64,
    stop: i64,
    other_price: i64,
    /// Which of those it has. With neither a limit nor a stop, it is a market order.
    has_price: bool,
    has_stop: bool,
    has_other_price: bool,
    qty: u32,
    /// LIMITGATE_BUY or LIMITGATE_SELL.
    side: c_int,
    /// One of the LIMITGATE_ORDER_ codes, and one of the LIMITGATE_TIF_ codes.
    kind: c_int,
    tif: c_int,
}

impl COrder {
    /// `None` if it is malformed.
    #[inline(always)]
    fn full<I>(&self, contract: I) -> Option<FullOrder<'static, I>> {
        let price = |is_given: bool, nanos: i64| match nanos {
            _ if !is_given => Some(None),
            i64::MIN | i64::MAX => None,
            _ => Some(Some(Price::from_nanos(nanos))),
        };
        let side = side_of(self.side)?;
        Some(FullOrder {
            kind: *OrderKind::ALL.get(self.kind as usize)?,
            tif: *TimeInForce::ALL.get(self.tif as usize)?,
            stop: price(self.has_stop, self.stop)?,
            other_price: price(self.has_other_price, self.other_price)?,
            ..FullOrder::new(contract, side, self.qty, price(self.has_price, self.price)?)
        })
    }
}

#[inline(always)]
fn check(gate: Option<&SharedGate>, contract: Contract, order: Option<&COrder>) -> c_int {
    let verdict = match (gate, order.and_then(|order| order.full(contract))) {
        (Some(gate), Some(order)) => gate.check_order(&order),
        (None, Some(_)) => Verdict::Stale,
        (_, None) => Verdict::Malformed,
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
    check(gate, contract, Some(&COrder { price, has_price: true, side, ..COrder::default() }))
}

/// Judges a market order.
#[unsafe(no_mangle)]
pub extern "C" fn limitgate_check_market(
    gate: Option<&SharedGate>,
    contract: Contract,
    side: c_int,
) -> c_int {
    check(gate, contract, Some(&COrder { side, ..COrder::default() }))
}

/// Judges a whole order, with its stop price and its other side. The same prices are malformed.
#[unsafe(no_mangle)]
pub extern "C" fn limitgate_check_order(
    gate: Option<&SharedGate>,
    contract: Contract,
    order: Option<&COrder>,
) -> c_int {
    check(gate, contract, order)
}
