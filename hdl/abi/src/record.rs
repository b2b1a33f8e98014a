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
                /// Since 1.2: the price must lie within both limits, as a stop price must.
                is_strict: 1,
                /// Since 1.2: the order is good till cancelled, or till a date.
                is_good_till: 1,
                /// Since 1.2: the order has a stop price.
                has_stop: 1,
                /// Since 1.2: the order is a side of a mass quote.
                is_quote: 1,
                /// Since 1.2: the order is a replace.
                is_replace: 1,
                /// Zero.
                spare: 5,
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
                /// Since 1.2: a good-till order with no stop price is judged as if `passive` were set.
                spares_good_till: 1,
                /// Since 1.2: though it is `CLOSED`, a good-till order is judged as in a pre-open.
                is_after_close: 1,
                /// Since 1.2: its pre-open takes no replaces.
                bars_replaces: 1,
                /// Zero.
                spare: 16,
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
                /// This and the rest are only for the cable path. Which `Terms` each account has for it.
                class: 8,
                /// The place of its `Family`; zero if a status of any group is to bind it.
                family: 5,
                /// The place of its channel, plus one; zero if the card does not tap that.
                channel: 3,
                /// A number of its own, under which the card keeps what it hears of it.
                index: 16,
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
            /// What an image with Ethernet ports has room for. Each field is the power of two.
            Capacity {
                /// Sessions, and as many accounts.
                sessions: 4,
                /// Channels, of two feeds each.
                channels: 4,
                /// Families.
                families: 4,
                /// Security ids.
                ids: 4,
                /// Classes.
                classes: 4,
                /// Counters in each of the two banks.
                counters: 4,
                /// Zero.
                spare: 8,
                /// The bytes of a session that may await the exchange's acknowledgement.
                window: 8,
                /// The 64-bit words in each ring of segments.
                ring: 8,
                /// The records in the ring of rulings.
                rulings: 8,
            }
            /// The two words before a segment's own in a ring. Of the firm's, only bytes that are new are kept.
            Segment {
                /// The low half of `WIRE_TIME` when it passed.
                time_low: 32,
                /// The next 16 bits.
                time_high: 16,
                /// Of the exchange's: the firm's port.
                port: 16,
                /// Where the lowest byte of its first word would lie: of the exchange's, in TCP's numbering; of the firm's, in a count of 16 bits.
                sequence: 32,
                /// How many words follow.
                words: 9,
                /// The lane of its first byte.
                first_lane: 3,
                /// The lane of its last byte, in its last word.
                last_lane: 3,
                /// Its session's place.
                session: 5,
                /// Of the firm's: it begins with a message.
                at_boundary: 1,
                /// It is the first of a connection.
                opens: 1,
                /// It has FIN or RST.
                ends: 1,
                /// Of the firm's: it was not sent on, and the connection is cut. Of the exchange's: some before it have no record.
                is_broken: 1,
                /// Of the firm's: how many `Ruling`s it has.
                rulings: 8,
            }
            /// The verdict on one price of an order, a quote or a cross. An order is refused if either of its prices is.
            Ruling {
                /// The place of the order's last judged byte, in the low 13 bits of its segment's count.
                position: 16,
                /// The table generation that judged it.
                generation: 16,
                /// How much has now been taken from its counter in the first bank.
                first: 24,
                /// A `verdict` code, or a `reason` code.
                verdict: 8,
                /// Likewise, in the second bank.
                second: 24,
                /// Its account and its class are known, so the four counts mean something.
                is_counted: 1,
                /// It sells.
                sell: 1,
                /// It is a stop price, which takes nothing.
                is_stop: 1,
                /// Zero.
                spare: 5,
                /// Likewise, from its account's counter of working orders.
                working: 24,
                /// Its class.
                class: 8,
                /// Likewise, from its account's counter of messages.
                messages: 24,
                /// Its account's place.
                account: 8,
            }
            /// What one account may do on one side of one class of instruments. Prices are in the wire's units.
            Terms {
                /// The most that the size times the price may be.
                most_value: 64,
                /// The furthest through the market that the price may be.
                most_through: 64,
                /// The largest size that the exchange takes.
                most_traded: 16,
                /// The largest that the account may send.
                most: 16,
                /// The largest whose value is within the limit, for a spread.
                most_by_value: 16,
                /// The account may trade it.
                is_permitted: 1,
                /// It may send orders with no price.
                takes_market_orders: 1,
                /// A limit needs something that is not known.
                lacks_market: 1,
                /// `most_value` is enforced.
                has_value: 1,
                /// `most_through` is enforced.
                has_through: 1,
                /// An order that is within `reducing` in both banks is never refused for its position or the loss.
                may_reduce: 1,
                /// Each new order takes one from the account's counter of working orders.
                counts_working: 1,
                /// Each message takes one from the account's counter of messages.
                counts_messages: 1,
                /// Zero.
                spare: 8,
                /// Its counter in the first bank.
                first: 16,
                /// Its counter in the second.
                second: 16,
                /// How much one contract takes from the first; zero for nothing. Times `most`, it is at most 524,288.
                first_weight: 8,
                /// Likewise from the second.
                second_weight: 8,
            }
            /// How far a counter may count. Counts wrap at 24 bits, so each is within 4,194,304 of the count.
            Allowance {
                /// An order passes if it takes the count no further than this.
                ceiling: 24,
                /// The count begins again at zero.
                restarts: 1,
                /// Zero.
                spare: 7,
                /// An order that takes it no further than this only reduces a position.
                reducing: 24,
            }
            /// An instrument's market prices, in the wire's units. The feed changes them from then on.
            Prices {
                /// The best bid.
                bid: 64,
                /// The best offer.
                offer: 64,
                /// There is a bid.
                has_bid: 1,
                /// There is an offer.
                has_offer: 1,
            }
            /// The names that a status for a whole group must have to bind an instrument, each in its low six bytes.
            Family {
                /// The security group.
                group: 64,
                /// The asset. A status that names none binds it too.
                asset: 64,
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
