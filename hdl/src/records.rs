//! The ABI's records as bundles of wires, and those that pass only between blocks.

use rust_hdl::prelude::*;

macro_rules! wires {
    (1) => { bool };
    ($bits:tt) => { Bits<$bits> };
}

/// Declares bundles, with fields from the lowest bit, that convert to and from plain bits.
macro_rules! records {
    ($($(#[$doc:meta])* $name:ident { $($(#[$note:meta])* $field:ident: $bits:tt,)+ })+) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
        pub struct $name {
            $($(#[$note])* pub $field: $crate::records::wires!($bits),)+
        }

        impl From<Bits<{ 0 $(+ $bits)+ }>> for $name {
            fn from(bits: Bits<{ 0 $(+ $bits)+ }>) -> Self {
                let mut at = 0;
                Self {
                    $($field: {
                        at += $bits;
                        bits.get_bits::<$bits>(at - $bits).into()
                    },)+
                }
            }
        }

        /// So that `0.into()` clears a record of any width.
        impl From<u64> for $name {
            fn from(value: u64) -> Self {
                bits::<{ 0 $(+ $bits)+ }>(value).into()
            }
        }
    )+};
}
pub(crate) use {records, wires};

limitgate_abi::layouts!(records);

records! {
    /// Whether a pipeline stage holds an event, and who waits for its answer.
    Route {
        valid: 1,
        stream: 1,
        host: 1,
        orders: 1,
    }
    /// An address in a memory with two words per slot: a side, a bank or a way.
    Key {
        odd: 1,
        slot: 16,
    }
    /// A swap of the banks.
    Commit {
        valid: 1,
        hold: 16,
    }
}
