/* Generated from hdl/abi by `make generated`. */
#ifndef LIMITGATE_ABI_H
#define LIMITGATE_ABI_H

#define LIMITGATE_IDENTITY 0x4c474154u
#define LIMITGATE_VERSION 0x10001u

#define LIMITGATE_REG_ID 0x00 /* Read. `0x4c474154`, "LGAT". */
#define LIMITGATE_REG_VERSION 0x04 /* Read. Major version in the high half, minor in the low. */
#define LIMITGATE_REG_CAPACITY 0x08 /* Read. Slots in the table. */
#define LIMITGATE_REG_FEATURES 0x0c /* Read. Bit 0: the iLink front end is built. Bit 1: the MDP front end is. */
#define LIMITGATE_REG_HASH_HIGH 0x10 /* Read. First half of the source hash. */
#define LIMITGATE_REG_HASH_LOW 0x14 /* Read. Second half of the source hash. */
#define LIMITGATE_REG_CLOCK_KHZ 0x18 /* Read. The core's clock. */
#define LIMITGATE_REG_STATUS 0x1c /* Read. A `Status`. */
#define LIMITGATE_REG_KILL 0x20 /* Write. Any value, with any strobes, throws the kill switch. */
#define LIMITGATE_REG_CONTROL 0x24 /* Write. One `control` code. */
#define LIMITGATE_REG_LEASE 0x28 /* Write. Feeds the watchdog: the gate may stay open for this many times 1,024 clocks. */
#define LIMITGATE_REG_COMMIT 0x2c /* Write. Swaps the banks. The low half names lock groups to hold until they are judged again. */
#define LIMITGATE_REG_STORE 0x30 /* Write. Copies the `Entry` in `DATA0` to `DATA4` to this slot of the spare bank. */
#define LIMITGATE_REG_SEND 0x34 /* Write. Word 2 of an `Event`; sends it with the price in `DATA0` and `DATA1`. */
#define LIMITGATE_REG_BIND 0x38 /* Write. Copies the `Binding` in `DATA0` and `DATA1` to this place: twice the bucket, plus the way. */
#define LIMITGATE_REG_RESTORE 0x3c /* Write. The next MDP sequence number; lowers `locks_unknown`. */
#define LIMITGATE_REG_DATA0 0x40 /* Write. Word 0 of the record to store, send or bind. */
#define LIMITGATE_REG_DATA1 0x44 /* Write. Word 1 of the record to store, send or bind. */
#define LIMITGATE_REG_DATA2 0x48 /* Write. Word 2 of the record to store, send or bind. */
#define LIMITGATE_REG_DATA3 0x4c /* Write. Word 3 of the record to store, send or bind. */
#define LIMITGATE_REG_DATA4 0x50 /* Write. Word 4 of the record to store, send or bind. */
#define LIMITGATE_REG_ANSWER 0x58 /* Read. Word 0 of the `Answer` to the last event sent. */
#define LIMITGATE_REG_REPORT 0x5c /* Read. The oldest lock `Report`. */
#define LIMITGATE_REG_READBACK0 0x60 /* Read. Word 0 of the `Entry` that the last event sent has met. */
#define LIMITGATE_REG_READBACK1 0x64 /* Read. Word 1 of the `Entry` that the last event sent has met. */
#define LIMITGATE_REG_READBACK2 0x68 /* Read. Word 2 of the `Entry` that the last event sent has met. */
#define LIMITGATE_REG_READBACK3 0x6c /* Read. Word 3 of the `Entry` that the last event sent has met. */
#define LIMITGATE_REG_READBACK4 0x70 /* Read. Word 4 of the `Entry` that the last event sent has met. */
#define LIMITGATE_REG_NOTICE0 0x80 /* Read. Word 0 of the oldest `Notice`. */
#define LIMITGATE_REG_NOTICE1 0x84 /* Read. Word 1 of the oldest `Notice`. */
#define LIMITGATE_REG_NOTICE2 0x88 /* Read. Word 2 of the oldest `Notice`. */
#define LIMITGATE_REG_NOTICE3 0x8c /* Read. Word 3 of the oldest `Notice`. */
#define LIMITGATE_REG_NOTICE4 0x90 /* Read. Word 4 of the oldest `Notice`. */
#define LIMITGATE_REG_NOTICE5 0x94 /* Read. Word 5 of the oldest `Notice`. */
#define LIMITGATE_REG_PASSED 0xa0 /* Read. Judgements that passed. Like every counter, it wraps. */
#define LIMITGATE_REG_REJECTED 0xa4 /* Read. Judgements that did not. */
#define LIMITGATE_REG_LOCK_CHANGES 0xa8 /* Read. Locks begun or ended. */
#define LIMITGATE_REG_FRAMES_REFUSED 0xac /* Read. iLink frames marked to be dropped. */
#define LIMITGATE_REG_DUPLICATES 0xb0 /* Read. MDP packets dropped as already seen. */
#define LIMITGATE_REG_FEED_FAULTS 0xb4 /* Read. MDP gaps, resets and malformed packets. */
#define LIMITGATE_REG_STORE_WIRE 0xc0 /* Write, since 1.1. Copies the `WireLimits` in `DATA0` to `DATA3` to this slot of the spare bank. It must follow the slot's `STORE`, which sets them to the entry's own limits. */
#define LIMITGATE_REG_GAP_WAIT 0xc4 /* Write, since 1.1. How long to wait for the other feed to supply a missing MDP packet, in units of 1,024 clocks. Zero, as after reset, makes it a gap at once. */
#define LIMITGATE_REG_SILENCE 0xc8 /* Write, since 1.1. How long the MDP feed may be silent before `locks_unknown` rises, in units of 1,024 clocks. Zero, as after reset, is for ever. */
#define LIMITGATE_REG_WIRE_READBACK0 0xd0 /* Read, since 1.1. Word 0 of the `WireLimits` that the last event sent has met. */
#define LIMITGATE_REG_WIRE_READBACK1 0xd4 /* Read, since 1.1. Word 1 of the `WireLimits` that the last event sent has met. */
#define LIMITGATE_REG_WIRE_READBACK2 0xd8 /* Read, since 1.1. Word 2 of the `WireLimits` that the last event sent has met. */
#define LIMITGATE_REG_WIRE_READBACK3 0xdc /* Read, since 1.1. Word 3 of the `WireLimits` that the last event sent has met. */

#define LIMITGATE_REG_WIRE_ID 0x100 /* Read. `0x4c475701`; zero in an image with no Ethernet ports. */
#define LIMITGATE_REG_WIRE_REFUSALS 0x104 /* Read: how many refusals wait. Write: drops the oldest. */
#define LIMITGATE_REG_WIRE_ORDER_NETWORK 0x110 /* TCP to this network and to the ports below is dropped, unless it is of a listed session. */
#define LIMITGATE_REG_WIRE_ORDER_MASK 0x114 /* That network's mask. It is zero after reset, so that every address matches. */
#define LIMITGATE_REG_WIRE_ORDER_PORTS 0x118 /* The lowest of those ports in the low half, and 65,535 less the highest in the high half. It is zero after reset. */
#define LIMITGATE_REG_WIRE_FEED_ADDRESS 0x120 /* The address that feed 0 is sent to. Feed 1's two registers follow feed 0's. */
#define LIMITGATE_REG_WIRE_FEED_PORT 0x124 /* Its UDP port; zero for no feed. */
#define LIMITGATE_REG_WIRE_SESSION_FIRM 0x140 /* The firm's address in session 0. Each further session's registers are 16 bytes on. A change to any of them forgets the session's connection. */
#define LIMITGATE_REG_WIRE_SESSION_EXCHANGE 0x144 /* The exchange's address. */
#define LIMITGATE_REG_WIRE_SESSION_PORTS 0x148 /* The exchange's port in the low half, or zero for no session. The firm's port in the high half, or zero for any. */
#define LIMITGATE_REG_WIRE_SESSION_CONNECTED 0x14c /* Read. The firm's port in the connection whose start was seen; zero if there is none. */
#define LIMITGATE_REG_WIRE_TALLIES 0x180 /* Read. The counter of tally 0. Each further one is 4 bytes on, and each wraps. */
#define LIMITGATE_REG_WIRE_REFUSAL 0x1c0 /* Read. Word 0 of the oldest `Refusal`. Its other words follow. */

#define LIMITGATE_VERDICT_CLOSED 0x00 /* Reject: outside the contract's hours, expired, or never loaded. */
#define LIMITGATE_VERDICT_HALTED 0x01 /* Reject: in a halt; a trade or market order in pre-open. */
#define LIMITGATE_VERDICT_NO_LIMITS 0x02 /* Reject: no reference or no thresholds. */
#define LIMITGATE_VERDICT_BELOW_LIMIT 0x03 /* Reject: priced under the lower limit. */
#define LIMITGATE_VERDICT_ABOVE_LIMIT 0x04 /* Reject: priced over the upper limit. */
#define LIMITGATE_VERDICT_UNKNOWN_SYMBOL 0x05 /* Reject: no such slot or security id. */
#define LIMITGATE_VERDICT_QUEUE 0x06 /* Pass: a limit order in pre-open. */
#define LIMITGATE_VERDICT_ACCEPT 0x07 /* Pass. */
#define LIMITGATE_VERDICT_KILLED 0x08 /* Reject: the kill switch is thrown. */
#define LIMITGATE_VERDICT_STALE 0x09 /* Reject: the host has gone quiet. */
#define LIMITGATE_VERDICT_MALFORMED 0x0a /* Reject: the event or frame is not well formed. */
#define LIMITGATE_VERDICT_UNSUPPORTED 0x0b /* Reject: a message that the gate cannot judge. */
#define LIMITGATE_VERDICT_NOTED 0x0c /* The event was not an order, trade or cancel. */
#define LIMITGATE_VERDICT_UNKNOWN_UNITS 0x0d /* Reject: an order from the wire whose instrument has no known display factor. */

#define LIMITGATE_KIND_ORDER 0x00 /* An order to judge. */
#define LIMITGATE_KIND_TRADE 0x01 /* A trade to audit. */
#define LIMITGATE_KIND_CANCEL 0x02 /* A cancel, which always passes. */
#define LIMITGATE_KIND_QUOTE 0x03 /* The best price on one side. */
#define LIMITGATE_KIND_REJUDGE 0x04 /* Judges one side's standing quote again. */
#define LIMITGATE_KIND_PEEK 0x05 /* From the host: copies a spare-bank entry to `READBACK0` to `READBACK4`. */

#define LIMITGATE_PRICED_EXACT 0x00 /* The price is exact. */
#define LIMITGATE_PRICED_NONE 0x01 /* No price: a market order, or an empty side. */
#define LIMITGATE_PRICED_WORSE 0x02 /* In a quote: the best order was deleted at this price, so what is left is worse. */

#define LIMITGATE_STATE_CLOSED 0x00 /* Nothing passes but cancels. */
#define LIMITGATE_STATE_HALTED 0x01 /* Nothing passes but cancels. */
#define LIMITGATE_STATE_PREOPEN 0x02 /* Limit orders are queued. */
#define LIMITGATE_STATE_OPEN 0x03 /* Trading. */

#define LIMITGATE_CONTROL_CLEAR 0x01 /* Wipes both banks, the quotes, the locks and the security ids. */
#define LIMITGATE_CONTROL_RELEASE 0x02 /* Releases the kill switch. */
#define LIMITGATE_CONTROL_NEXT_REPORT 0x03 /* Drops the lock report in `REPORT`. */
#define LIMITGATE_CONTROL_NEXT_NOTICE 0x04 /* Drops the notice in `NOTICE0` to `NOTICE5`. */
#define LIMITGATE_CONTROL_RESET_REPORTS 0x05 /* Empties the lock reports, and lowers `reports_lost`. */
#define LIMITGATE_CONTROL_RESET_NOTICES 0x06 /* Empties the notices, and lowers `notices_lost`. */

#define LIMITGATE_TALLY_FORWARDED 0x00 /* Frames from the firm that were sent on. */
#define LIMITGATE_TALLY_REFUSED 0x01 /* Orders that were rewritten so that they cannot trade. */
#define LIMITGATE_TALLY_UNRECORDED 0x02 /* Refusals that have no record, because 127 were waiting. */
#define LIMITGATE_TALLY_RESENT 0x03 /* Segments that were sent again, whole or in part. */
#define LIMITGATE_TALLY_DAMAGED 0x04 /* Segments of a session that arrived with a bad FCS or checksum, and so left with one. */
#define LIMITGATE_TALLY_UNLISTED 0x05 /* TCP to the exchange's order ports, of no listed session. */
#define LIMITGATE_TALLY_MIDWAY 0x06 /* Segments of a connection whose start was not seen. */
#define LIMITGATE_TALLY_OUT_OF_ORDER 0x07 /* Segments that came ahead of their turn, or too long after it. */
#define LIMITGATE_TALLY_NO_ROOM 0x08 /* Segments that would have left more bytes unacknowledged than are kept. */
#define LIMITGATE_TALLY_UNREADABLE 0x09 /* Fragments, IP options, urgent data, a third VLAN tag, or a length that cannot be right. */
#define LIMITGATE_TALLY_UNSUPPORTED 0x0a /* Segments with a message that is malformed, or that can trade and cannot be judged. */
#define LIMITGATE_TALLY_OVERRUN 0x0b /* Frames that found a buffer full, in either direction. */

#define LIMITGATE_EVENT_PRICE_SHIFT 0
#define LIMITGATE_EVENT_PRICE_BITS 64
#define LIMITGATE_EVENT_KIND_SHIFT 64
#define LIMITGATE_EVENT_KIND_BITS 3
#define LIMITGATE_EVENT_PRICED_SHIFT 67
#define LIMITGATE_EVENT_PRICED_BITS 2
#define LIMITGATE_EVENT_SELL_SHIFT 79
#define LIMITGATE_EVENT_SELL_BITS 1
#define LIMITGATE_EVENT_SLOT_SHIFT 80
#define LIMITGATE_EVENT_SLOT_BITS 16
#define LIMITGATE_EVENT_TAG_SHIFT 96
#define LIMITGATE_EVENT_TAG_BITS 32

#define LIMITGATE_ANSWER_VERDICT_SHIFT 0
#define LIMITGATE_ANSWER_VERDICT_BITS 4
#define LIMITGATE_ANSWER_LOCKED_SHIFT 4
#define LIMITGATE_ANSWER_LOCKED_BITS 1
#define LIMITGATE_ANSWER_COUNT_SHIFT 8
#define LIMITGATE_ANSWER_COUNT_BITS 8
#define LIMITGATE_ANSWER_GENERATION_SHIFT 16
#define LIMITGATE_ANSWER_GENERATION_BITS 16
#define LIMITGATE_ANSWER_TAG_SHIFT 32
#define LIMITGATE_ANSWER_TAG_BITS 32

#define LIMITGATE_ENTRY_LOW_SHIFT 0
#define LIMITGATE_ENTRY_LOW_BITS 64
#define LIMITGATE_ENTRY_HIGH_SHIFT 64
#define LIMITGATE_ENTRY_HIGH_BITS 64
#define LIMITGATE_ENTRY_STATE_SHIFT 128
#define LIMITGATE_ENTRY_STATE_BITS 2
#define LIMITGATE_ENTRY_LIMITED_SHIFT 130
#define LIMITGATE_ENTRY_LIMITED_BITS 1
#define LIMITGATE_ENTRY_PASSIVE_SHIFT 131
#define LIMITGATE_ENTRY_PASSIVE_BITS 1
#define LIMITGATE_ENTRY_LEADS_SHIFT 132
#define LIMITGATE_ENTRY_LEADS_BITS 1
#define LIMITGATE_ENTRY_FOLLOWS_SHIFT 133
#define LIMITGATE_ENTRY_FOLLOWS_BITS 1
#define LIMITGATE_ENTRY_GROUP_SHIFT 134
#define LIMITGATE_ENTRY_GROUP_BITS 4
#define LIMITGATE_ENTRY_DECLARED_SHIFT 138
#define LIMITGATE_ENTRY_DECLARED_BITS 1
#define LIMITGATE_ENTRY_DECLARED_OFFERED_SHIFT 139
#define LIMITGATE_ENTRY_DECLARED_OFFERED_BITS 1
#define LIMITGATE_ENTRY_DECLARED_BID_SHIFT 140
#define LIMITGATE_ENTRY_DECLARED_BID_BITS 1

#define LIMITGATE_STATUS_READY_SHIFT 0
#define LIMITGATE_STATUS_READY_BITS 1
#define LIMITGATE_STATUS_KILLED_SHIFT 1
#define LIMITGATE_STATUS_KILLED_BITS 1
#define LIMITGATE_STATUS_STALE_SHIFT 2
#define LIMITGATE_STATUS_STALE_BITS 1
#define LIMITGATE_STATUS_REPORT_SHIFT 3
#define LIMITGATE_STATUS_REPORT_BITS 1
#define LIMITGATE_STATUS_REPORTS_LOST_SHIFT 4
#define LIMITGATE_STATUS_REPORTS_LOST_BITS 1
#define LIMITGATE_STATUS_NOTICE_SHIFT 5
#define LIMITGATE_STATUS_NOTICE_BITS 1
#define LIMITGATE_STATUS_NOTICES_LOST_SHIFT 6
#define LIMITGATE_STATUS_NOTICES_LOST_BITS 1
#define LIMITGATE_STATUS_LOCKS_UNKNOWN_SHIFT 7
#define LIMITGATE_STATUS_LOCKS_UNKNOWN_BITS 1
#define LIMITGATE_STATUS_GENERATION_SHIFT 16
#define LIMITGATE_STATUS_GENERATION_BITS 16

#define LIMITGATE_REPORT_LOCKED_SHIFT 0
#define LIMITGATE_REPORT_LOCKED_BITS 1
#define LIMITGATE_REPORT_SELL_SHIFT 15
#define LIMITGATE_REPORT_SELL_BITS 1
#define LIMITGATE_REPORT_SLOT_SHIFT 16
#define LIMITGATE_REPORT_SLOT_BITS 16

#define LIMITGATE_BINDING_SECURITY_SHIFT 0
#define LIMITGATE_BINDING_SECURITY_BITS 32
#define LIMITGATE_BINDING_SLOT_SHIFT 32
#define LIMITGATE_BINDING_SLOT_BITS 16

#define LIMITGATE_NOTICE_HIGH_SHIFT 0
#define LIMITGATE_NOTICE_HIGH_BITS 64
#define LIMITGATE_NOTICE_LOW_SHIFT 64
#define LIMITGATE_NOTICE_LOW_BITS 64
#define LIMITGATE_NOTICE_SECURITY_SHIFT 128
#define LIMITGATE_NOTICE_SECURITY_BITS 32
#define LIMITGATE_NOTICE_STATUS_SHIFT 160
#define LIMITGATE_NOTICE_STATUS_BITS 8
#define LIMITGATE_NOTICE_IS_STATUS_SHIFT 168
#define LIMITGATE_NOTICE_IS_STATUS_BITS 1

#define LIMITGATE_WIRELIMITS_LOW_SHIFT 0
#define LIMITGATE_WIRELIMITS_LOW_BITS 64
#define LIMITGATE_WIRELIMITS_HIGH_SHIFT 64
#define LIMITGATE_WIRELIMITS_HIGH_BITS 64

#define LIMITGATE_REFUSAL_PRICE_SHIFT 0
#define LIMITGATE_REFUSAL_PRICE_BITS 64
#define LIMITGATE_REFUSAL_STOP_SHIFT 64
#define LIMITGATE_REFUSAL_STOP_BITS 64
#define LIMITGATE_REFUSAL_QTY_SHIFT 128
#define LIMITGATE_REFUSAL_QTY_BITS 32
#define LIMITGATE_REFUSAL_SECURITY_SHIFT 160
#define LIMITGATE_REFUSAL_SECURITY_BITS 32
#define LIMITGATE_REFUSAL_NUMBER_SHIFT 192
#define LIMITGATE_REFUSAL_NUMBER_BITS 32
#define LIMITGATE_REFUSAL_VERDICT_SHIFT 224
#define LIMITGATE_REFUSAL_VERDICT_BITS 4
#define LIMITGATE_REFUSAL_SESSION_SHIFT 228
#define LIMITGATE_REFUSAL_SESSION_BITS 4
#define LIMITGATE_REFUSAL_SIDE_SHIFT 232
#define LIMITGATE_REFUSAL_SIDE_BITS 8
#define LIMITGATE_REFUSAL_GENERATION_SHIFT 240
#define LIMITGATE_REFUSAL_GENERATION_BITS 16
#define LIMITGATE_REFUSAL_ID_START_SHIFT 256
#define LIMITGATE_REFUSAL_ID_START_BITS 64
#define LIMITGATE_REFUSAL_ID_MIDDLE_SHIFT 320
#define LIMITGATE_REFUSAL_ID_MIDDLE_BITS 64
#define LIMITGATE_REFUSAL_ID_END_SHIFT 384
#define LIMITGATE_REFUSAL_ID_END_BITS 32

#endif
