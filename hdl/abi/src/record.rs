//! Records as they cross the core's ports: fields from the lowest bit, in 32-bit words.

use crate::Named;

/// Hands every layout to the macro `$declare`, so that hardware and software share one text.
#[macro_export]
macro_rules! layouts {
    ($declare:ident) => {
        $declare! {
            /// One thing for the gate to judge or note.
            Event {
                /// Signed, in units of 1e-9 points.
                price: 64,
                /// A `kind` code.
                kind: 3,
                /// A `priced` code.
                priced: 2,
                /// Zero.
                spare: 10,
                /// A sell order, or the offer side of a quote.
                sell: 1,
                /// The contract's place in the table.
                slot: 16,
                /// The sender's own; it comes back in the answer.
                tag: 32,
            }
            /// The gate's answer to one event.
            Answer {
                /// A `verdict` code.
                verdict: 4,
                /// After a quote or a rejudge: that side is at its limit.
                locked: 1,
                /// Zero.
                spare: 3,
                /// In `ANSWER`: how many of the host's events are done. Zero on the stream.
                count: 8,
                /// The table generation that judged the event.
                generation: 16,
                /// The event's tag.
                tag: 32,
            }
            /// One contract's row in the table. All zeros is closed.
            Entry {
                /// The lower limit; the least price for none.
                low: 64,
                /// The upper limit; the greatest price for none.
                high: 64,
                /// A `state` code.
                state: 2,
                /// The limits are known.
                limited: 1,
                /// A buy under the lower limit, or a sell over the upper, passes.
                passive: 1,
                /// This contract's lock is its group's.
                leads: 1,
                /// Halted while its group is locked.
                follows: 1,
                /// The lock group.
                group: 4,
                /// The next two fields override the quotes.
                declared: 1,
                /// Declared limit offered.
                declared_offered: 1,
                /// Declared limit bid.
                declared_bid: 1,
                /// Zero.
                spare: 19,
            }
            /// The core's condition. It is never all ones.
            Status {
                /// The wipe after a reset or a clear is over.
                ready: 1,
                /// The kill switch is thrown.
                killed: 1,
                /// The lease has run out.
                stale: 1,
                /// `REPORT` holds a report.
                report: 1,
                /// A report was dropped: rejudge every slot to read the locks.
                reports_lost: 1,
                /// `NOTICE0` to `NOTICE5` hold a notice.
                notice: 1,
                /// A notice was dropped.
                notices_lost: 1,
                /// The feed had a fault; every entry that follows a group is halted.
                locks_unknown: 1,
                /// Zero.
                spare: 8,
                /// Commits since reset.
                generation: 16,
            }
            /// A lock began or ended.
            Report {
                /// It began.
                locked: 1,
                /// Zero.
                spare: 14,
                /// Limit offered, not limit bid.
                sell: 1,
                /// The contract.
                slot: 16,
            }
            /// One place in the security id lookup.
            Binding {
                /// CME's security id.
                security: 32,
                /// Its slot; all ones in an empty place, and `0xfffe` if its display factor is not known.
                slot: 16,
            }
            /// The exchange's own limits or status, from the MDP feed. Prices are as the exchange sent them, with no display factor applied.
            Notice {
                /// The upper limit; the greatest price for none. In a status, since 1.1, the low six bytes name the asset.
                high: 64,
                /// The lower limit; the greatest price for none. In a status, the low six bytes name the security group.
                low: 64,
                /// The security id; `0x7fffffff` in a status for a whole group.
                security: 32,
                /// Tag 326, in a status.
                status: 8,
                /// A status (template 30), not limits (50).
                is_status: 1,
                /// Zero.
                spare: 23,
            }
            /// A contract's limits divided by its display factor. Prices from the two front ends are compared with these.
            WireLimits {
                /// The lower limit; the least price for none.
                low: 64,
                /// The upper limit; the greatest price for none.
                high: 64,
            }
            /// An order that the cable path has rewritten. Its prices are as the firm sent them.
            Refusal {
                /// The greatest price for none.
                price: 64,
                /// The stop price.
                stop: 64,
                /// `OrderQty`.
                qty: 32,
                /// `SecurityID`.
                security: 32,
                /// `SeqNum`.
                number: 32,
                /// A `verdict` code.
                verdict: 4,
                /// The session's place in the list.
                session: 4,
                /// `Side`.
                side: 8,
                /// The table generation that judged it.
                generation: 16,
                /// Bytes 0 to 7 of `ClOrdID`.
                id_start: 64,
                /// Bytes 8 to 15.
                id_middle: 64,
                /// Bytes 16 to 19.
                id_end: 32,
                /// Zero.
                spare: 32,
            }
        }
    };
}

/// A record's fields, for generated code and tables.
#[derive(Clone, Copy, Debug)]
pub struct Layout {
    /// The record's name.
    pub name: &'static str,
    /// Its doc comment.
    pub doc: &'static str,
    /// Its fields from the lowest bit; each value is a width.
    pub fields: &'static [Named],
}

macro_rules! field_type {
    (1) => {
        bool
    };
    ($bits:tt) => {
        u64
    };
}

macro_rules! field_value {
    (1, $value:expr) => {
        $value != 0
    };
    ($bits:tt, $value:expr) => {
        $value
    };
}

macro_rules! software_records {
    ($(#[doc = $doc:literal] $name:ident { $(#[doc = $note:literal] $field:ident: $bits:tt,)+ })+) => {
        $(
            #[doc = $doc]
            #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
            pub struct $name {
                $(#[doc = $note] pub $field: field_type!($bits),)+
            }

            impl $name {
                /// Words in the packed record.
                pub const WORDS: usize = (0_usize $(+ $bits)+).div_ceil(32);

                /// Packs the record.
                pub fn words(self) -> [u32; Self::WORDS] {
                    let (mut words, mut at) = ([0; Self::WORDS], 0);
                    $(put(&mut words, &mut at, $bits, u64::from(self.$field));)+
                    words
                }

                /// Unpacks the record.
                pub fn from_words(words: [u32; Self::WORDS]) -> Self {
                    let mut at = 0;
                    Self { $($field: field_value!($bits, take(&words, &mut at, $bits)),)+ }
                }
            }
        )+

        /// Every record.
        pub const LAYOUTS: &[Layout] = &[$(Layout {
            name: stringify!($name),
            doc: $doc,
            fields: &[$(Named { name: stringify!($field), value: $bits, doc: $note }),+],
        }),+];
    };
}

layouts!(software_records);

// A field either lies within one word or is two whole words.
fn put(words: &mut [u32], at: &mut usize, bits: usize, value: u64) {
    let value = value & (u64::MAX >> (64 - bits));
    words[*at / 32] |= (value as u32) << (*at % 32);
    if bits > 32 {
        words[*at / 32 + 1] = (value >> 32) as u32;
    }
    *at += bits;
}

fn take(words: &[u32], at: &mut usize, bits: usize) -> u64 {
    let mut value = u64::from(words[*at / 32] >> (*at % 32));
    if bits > 32 {
        value |= u64::from(words[*at / 32 + 1]) << 32;
    }
    *at += bits;
    value & (u64::MAX >> (64 - bits))
}
