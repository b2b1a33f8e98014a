/* Generated from hdl/abi by `make generated`. */
#ifndef LIMITGATE_ABI_H
#define LIMITGATE_ABI_H

#define LIMITGATE_IDENTITY 0x4c474154u
#define LIMITGATE_VERSION 0x10002u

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
#define LIMITGATE_REG_BIND 0x38 /* Write. Copies the `Binding` in `DATA0` to `DATA2` to this place: twice the bucket, plus the way. */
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

#define LIMITGATE_REG_WIRE_ID 0x100 /* Read. `0x4c475702`; zero in an image with no Ethernet ports. */
#define LIMITGATE_REG_WIRE_CAPACITY 0x104 /* Read. Word 0 of the `Capacity`. Word 1 follows. */
#define LIMITGATE_REG_WIRE_ORDER_NETWORK 0x110 /* TCP to this network and to the ports below is dropped, unless it is of a listed session. */
#define LIMITGATE_REG_WIRE_ORDER_MASK 0x114 /* That network's mask. It is zero after reset, so that every address matches. */
#define LIMITGATE_REG_WIRE_ORDER_PORTS 0x118 /* The lowest of those ports in the low half, and 65,535 less the highest in the high half. It is zero after reset. */
#define LIMITGATE_REG_WIRE_ALLOWED 0x11c /* `allowed` codes, added together: what else the firm may send. */
#define LIMITGATE_REG_WIRE_PLACE 0x120 /* Which feed the `FEED_` registers are of, and which session the `SESSION_` registers are. */
#define LIMITGATE_REG_WIRE_FEED_ADDRESS 0x124 /* The address that the feed is sent to. Channel 0 has feeds 0 and 1, and so on. */
#define LIMITGATE_REG_WIRE_FEED_PORT 0x128 /* Its UDP port; zero for no feed. */
#define LIMITGATE_REG_WIRE_CHANNEL 0x12c /* Which channel `RESTORE` and `NEXT_PACKET` are of. */
#define LIMITGATE_REG_WIRE_NEXT_PACKET 0x130 /* Read. The number of the channel's next packet; zero if none has come. */
#define LIMITGATE_REG_WIRE_HEARD 0x134 /* Read: bit 0 says that a halt, a limit or a gap from the feed is in force, and from bit 8 there is one for each channel whose locks are unknown. Write: the table has all that was heard before the last write, which so lapses. */
#define LIMITGATE_REG_WIRE_TIME 0x138 /* Read. The low half of the count of clocks since power-on. The high half follows. */
#define LIMITGATE_REG_WIRE_SESSION_FIRM 0x140 /* The firm's address in the session. A change to this or the next two forgets its connection. */
#define LIMITGATE_REG_WIRE_SESSION_EXCHANGE 0x144 /* The exchange's address. */
#define LIMITGATE_REG_WIRE_SESSION_PORTS 0x148 /* The exchange's port in the low half, or zero for no session. The firm's port in the high half, or zero for any. */
#define LIMITGATE_REG_WIRE_SESSION_CONNECTED 0x14c /* Read: the firm's port in the connection that is followed, or zero; bit 16 says that it is cut. Write: cuts it. */
#define LIMITGATE_REG_WIRE_SESSION_ACCOUNT 0x150 /* The place of its account, plus one; zero for none. */
#define LIMITGATE_REG_WIRE_SESSION_REWRITES 0x154 /* How many more rewritten orders it may send, up to 65,535. It is zero after reset. */
#define LIMITGATE_REG_WIRE_HAS_ACCOUNTS 0x160 /* 1 enforces the firm's own limits, and records what the exchange sends. */
#define LIMITGATE_REG_WIRE_ACCOUNTS_KILLED 0x164 /* A bit for each account whose kill switch is thrown. */
#define LIMITGATE_REG_WIRE_ACCOUNTS_IN_DOUBT 0x168 /* A bit for each account whose position is not known. */
#define LIMITGATE_REG_WIRE_ACCOUNTS_AT_LOSS 0x16c /* A bit for each account that has reached its loss. */
#define LIMITGATE_REG_WIRE_STORE_TERMS 0x170 /* Write. Copies the `Terms` in `STAGE` to this row: the account times the number of classes, plus the class; all doubled, plus one for a sell. */
#define LIMITGATE_REG_WIRE_STORE_ALLOWANCE 0x174 /* Write. Copies the `Allowance` in `STAGE` to the counter in the low half. The high half is a `counter` code. */
#define LIMITGATE_REG_WIRE_STORE_PRICES 0x178 /* Write. Copies the `Prices` in `STAGE` to this index. */
#define LIMITGATE_REG_WIRE_STORE_FAMILY 0x17c /* Write. Copies the `Family` in `STAGE` to this place. */
#define LIMITGATE_REG_WIRE_TALLIES 0x180 /* Read. The counter of tally 0. Each further one is 4 bytes on, and each wraps. */
#define LIMITGATE_REG_WIRE_FIRM_OLDEST 0x1c0 /* The place of the oldest word in the ring of the firm's segments. The host moves it on. The next register is read, and has the place after the newest. */
#define LIMITGATE_REG_WIRE_EXCHANGE_OLDEST 0x1c8 /* Likewise for the ring of the exchange's segments. */
#define LIMITGATE_REG_WIRE_RULINGS_OLDEST 0x1d0 /* Likewise for the ring of rulings. */
#define LIMITGATE_REG_WIRE_PAGE 0x1d8 /* Write. A place in a ring. Each page shows the aligned 32 items that it lies among. */
#define LIMITGATE_REG_WIRE_STAGE 0x1e0 /* Write. Word 0 of the record to store. Seven more follow. */
#define LIMITGATE_REG_WIRE_FIRM_PAGE 0x200 /* Read. The page of the firm's ring. */
#define LIMITGATE_REG_WIRE_EXCHANGE_PAGE 0x300 /* Read. That of the exchange's ring. */
#define LIMITGATE_REG_WIRE_RULINGS_PAGE 0x400 /* Read. That of the rulings, which are 32 bytes apart. */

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
#define LIMITGATE_TALLY_UNRECORDED 0x02 /* Segments with no order in them that passed with no record, because a ring was full. */
#define LIMITGATE_TALLY_RESENT 0x03 /* Segments that were sent again, whole or in part. */
#define LIMITGATE_TALLY_DAMAGED 0x04 /* Segments of a session that arrived with a bad FCS or checksum, and so left with one. */
#define LIMITGATE_TALLY_UNLISTED 0x05 /* TCP to the exchange's order ports, of no listed session. */
#define LIMITGATE_TALLY_MIDWAY 0x06 /* Segments of a connection whose start was not seen. */
#define LIMITGATE_TALLY_OUT_OF_ORDER 0x07 /* Segments that came ahead of their turn, or too long after it. */
#define LIMITGATE_TALLY_NO_ROOM 0x08 /* Segments that would have left more bytes unacknowledged than are kept. */
#define LIMITGATE_TALLY_UNREADABLE 0x09 /* Fragments, IP options, urgent data, a third VLAN tag, or a length that cannot be right. */
#define LIMITGATE_TALLY_CUT 0x0a /* Segments for which their connection was cut. */
#define LIMITGATE_TALLY_OVERRUN 0x0b /* Frames that found a buffer full, in either direction. */
#define LIMITGATE_TALLY_NOT_ALLOWED 0x0c /* Frames of a kind that `ALLOWED` does not name. */
#define LIMITGATE_TALLY_SWAPPED 0x0d /* A listed session's frames that came in at the exchange's port. */

#define LIMITGATE_REASON_UNKNOWN_ACCOUNT 0x10 /* Its session has no account. */
#define LIMITGATE_REASON_NOT_PERMITTED 0x11 /* The account may not trade it, or may not send market orders. */
#define LIMITGATE_REASON_BAD_SIZE 0x13 /* Its size is zero, or over `most_traded`. */
#define LIMITGATE_REASON_ORDER_SIZE 0x14 /* Its size is over `most`. */
#define LIMITGATE_REASON_NO_MARKET 0x15 /* A limit needs a market price, and none is known. */
#define LIMITGATE_REASON_ORDER_VALUE 0x16 /* It is over `most_value` or `most_by_value`. */
#define LIMITGATE_REASON_THROUGH_MARKET 0x17 /* It is over `most_through`. */
#define LIMITGATE_REASON_UNKNOWN_POSITION 0x18 /* Its account's position is not known. */
#define LIMITGATE_REASON_LOSS 0x19 /* Its account has reached its loss. */
#define LIMITGATE_REASON_POSITION 0x1a /* It is over an allowance for positions. */
#define LIMITGATE_REASON_WORKING_ORDERS 0x1b /* It is over the allowance of working orders. */
#define LIMITGATE_REASON_RATE 0x1c /* It is over the allowance of messages. */
#define LIMITGATE_REASON_ACCOUNT_KILLED 0x1e /* Its account's kill switch is thrown. */
#define LIMITGATE_REASON_UNREAD_RECORDS 0x1f /* A ring of records is half full. */

#define LIMITGATE_ALLOWED_IPV6 0x01 /* IPv6. */
#define LIMITGATE_ALLOWED_UDP 0x02 /* UDP other than that of PTP, NTP, BFD, DHCP and DNS. */
#define LIMITGATE_ALLOWED_IP 0x04 /* IPv4 other than TCP, UDP, ICMP, IGMP and PIM. Tunnels such as GRE are among it. */
#define LIMITGATE_ALLOWED_ETHERNET 0x08 /* Ethernet other than IPv4, IPv6, ARP, LLDP, PTP and LACP. */

#define LIMITGATE_COUNTER_FIRST 0x00 /* Positions: the first bank. */
#define LIMITGATE_COUNTER_SECOND 0x01 /* Positions: the second bank. */
#define LIMITGATE_COUNTER_WORKING 0x02 /* Working orders, by account. */
#define LIMITGATE_COUNTER_MESSAGES 0x03 /* Messages, by account. */

#define LIMITGATE_EVENT_PRICE_SHIFT 0
#define LIMITGATE_EVENT_PRICE_BITS 64
#define LIMITGATE_EVENT_KIND_SHIFT 64
#define LIMITGATE_EVENT_KIND_BITS 3
#define LIMITGATE_EVENT_PRICED_SHIFT 67
#define LIMITGATE_EVENT_PRICED_BITS 2
#define LIMITGATE_EVENT_IS_STRICT_SHIFT 69
#define LIMITGATE_EVENT_IS_STRICT_BITS 1
#define LIMITGATE_EVENT_IS_GOOD_TILL_SHIFT 70
#define LIMITGATE_EVENT_IS_GOOD_TILL_BITS 1
#define LIMITGATE_EVENT_HAS_STOP_SHIFT 71
#define LIMITGATE_EVENT_HAS_STOP_BITS 1
#define LIMITGATE_EVENT_IS_QUOTE_SHIFT 72
#define LIMITGATE_EVENT_IS_QUOTE_BITS 1
#define LIMITGATE_EVENT_IS_REPLACE_SHIFT 73
#define LIMITGATE_EVENT_IS_REPLACE_BITS 1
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
#define LIMITGATE_ENTRY_SPARES_GOOD_TILL_SHIFT 141
#define LIMITGATE_ENTRY_SPARES_GOOD_TILL_BITS 1
#define LIMITGATE_ENTRY_IS_AFTER_CLOSE_SHIFT 142
#define LIMITGATE_ENTRY_IS_AFTER_CLOSE_BITS 1
#define LIMITGATE_ENTRY_BARS_REPLACES_SHIFT 143
#define LIMITGATE_ENTRY_BARS_REPLACES_BITS 1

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
#define LIMITGATE_BINDING_CLASS_SHIFT 48
#define LIMITGATE_BINDING_CLASS_BITS 8
#define LIMITGATE_BINDING_FAMILY_SHIFT 56
#define LIMITGATE_BINDING_FAMILY_BITS 5
#define LIMITGATE_BINDING_CHANNEL_SHIFT 61
#define LIMITGATE_BINDING_CHANNEL_BITS 3
#define LIMITGATE_BINDING_INDEX_SHIFT 64
#define LIMITGATE_BINDING_INDEX_BITS 16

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

#define LIMITGATE_CAPACITY_SESSIONS_SHIFT 0
#define LIMITGATE_CAPACITY_SESSIONS_BITS 4
#define LIMITGATE_CAPACITY_CHANNELS_SHIFT 4
#define LIMITGATE_CAPACITY_CHANNELS_BITS 4
#define LIMITGATE_CAPACITY_FAMILIES_SHIFT 8
#define LIMITGATE_CAPACITY_FAMILIES_BITS 4
#define LIMITGATE_CAPACITY_IDS_SHIFT 12
#define LIMITGATE_CAPACITY_IDS_BITS 4
#define LIMITGATE_CAPACITY_CLASSES_SHIFT 16
#define LIMITGATE_CAPACITY_CLASSES_BITS 4
#define LIMITGATE_CAPACITY_COUNTERS_SHIFT 20
#define LIMITGATE_CAPACITY_COUNTERS_BITS 4
#define LIMITGATE_CAPACITY_WINDOW_SHIFT 32
#define LIMITGATE_CAPACITY_WINDOW_BITS 8
#define LIMITGATE_CAPACITY_RING_SHIFT 40
#define LIMITGATE_CAPACITY_RING_BITS 8
#define LIMITGATE_CAPACITY_RULINGS_SHIFT 48
#define LIMITGATE_CAPACITY_RULINGS_BITS 8

#define LIMITGATE_SEGMENT_TIME_LOW_SHIFT 0
#define LIMITGATE_SEGMENT_TIME_LOW_BITS 32
#define LIMITGATE_SEGMENT_TIME_HIGH_SHIFT 32
#define LIMITGATE_SEGMENT_TIME_HIGH_BITS 16
#define LIMITGATE_SEGMENT_PORT_SHIFT 48
#define LIMITGATE_SEGMENT_PORT_BITS 16
#define LIMITGATE_SEGMENT_SEQUENCE_SHIFT 64
#define LIMITGATE_SEGMENT_SEQUENCE_BITS 32
#define LIMITGATE_SEGMENT_WORDS_SHIFT 96
#define LIMITGATE_SEGMENT_WORDS_BITS 9
#define LIMITGATE_SEGMENT_FIRST_LANE_SHIFT 105
#define LIMITGATE_SEGMENT_FIRST_LANE_BITS 3
#define LIMITGATE_SEGMENT_LAST_LANE_SHIFT 108
#define LIMITGATE_SEGMENT_LAST_LANE_BITS 3
#define LIMITGATE_SEGMENT_SESSION_SHIFT 111
#define LIMITGATE_SEGMENT_SESSION_BITS 5
#define LIMITGATE_SEGMENT_AT_BOUNDARY_SHIFT 116
#define LIMITGATE_SEGMENT_AT_BOUNDARY_BITS 1
#define LIMITGATE_SEGMENT_OPENS_SHIFT 117
#define LIMITGATE_SEGMENT_OPENS_BITS 1
#define LIMITGATE_SEGMENT_ENDS_SHIFT 118
#define LIMITGATE_SEGMENT_ENDS_BITS 1
#define LIMITGATE_SEGMENT_IS_BROKEN_SHIFT 119
#define LIMITGATE_SEGMENT_IS_BROKEN_BITS 1
#define LIMITGATE_SEGMENT_RULINGS_SHIFT 120
#define LIMITGATE_SEGMENT_RULINGS_BITS 8

#define LIMITGATE_RULING_POSITION_SHIFT 0
#define LIMITGATE_RULING_POSITION_BITS 16
#define LIMITGATE_RULING_GENERATION_SHIFT 16
#define LIMITGATE_RULING_GENERATION_BITS 16
#define LIMITGATE_RULING_FIRST_SHIFT 32
#define LIMITGATE_RULING_FIRST_BITS 24
#define LIMITGATE_RULING_VERDICT_SHIFT 56
#define LIMITGATE_RULING_VERDICT_BITS 8
#define LIMITGATE_RULING_SECOND_SHIFT 64
#define LIMITGATE_RULING_SECOND_BITS 24
#define LIMITGATE_RULING_IS_COUNTED_SHIFT 88
#define LIMITGATE_RULING_IS_COUNTED_BITS 1
#define LIMITGATE_RULING_SELL_SHIFT 89
#define LIMITGATE_RULING_SELL_BITS 1
#define LIMITGATE_RULING_IS_STOP_SHIFT 90
#define LIMITGATE_RULING_IS_STOP_BITS 1
#define LIMITGATE_RULING_WORKING_SHIFT 96
#define LIMITGATE_RULING_WORKING_BITS 24
#define LIMITGATE_RULING_CLASS_SHIFT 120
#define LIMITGATE_RULING_CLASS_BITS 8
#define LIMITGATE_RULING_MESSAGES_SHIFT 128
#define LIMITGATE_RULING_MESSAGES_BITS 24
#define LIMITGATE_RULING_ACCOUNT_SHIFT 152
#define LIMITGATE_RULING_ACCOUNT_BITS 8

#define LIMITGATE_TERMS_MOST_VALUE_SHIFT 0
#define LIMITGATE_TERMS_MOST_VALUE_BITS 64
#define LIMITGATE_TERMS_MOST_THROUGH_SHIFT 64
#define LIMITGATE_TERMS_MOST_THROUGH_BITS 64
#define LIMITGATE_TERMS_MOST_TRADED_SHIFT 128
#define LIMITGATE_TERMS_MOST_TRADED_BITS 16
#define LIMITGATE_TERMS_MOST_SHIFT 144
#define LIMITGATE_TERMS_MOST_BITS 16
#define LIMITGATE_TERMS_MOST_BY_VALUE_SHIFT 160
#define LIMITGATE_TERMS_MOST_BY_VALUE_BITS 16
#define LIMITGATE_TERMS_IS_PERMITTED_SHIFT 176
#define LIMITGATE_TERMS_IS_PERMITTED_BITS 1
#define LIMITGATE_TERMS_TAKES_MARKET_ORDERS_SHIFT 177
#define LIMITGATE_TERMS_TAKES_MARKET_ORDERS_BITS 1
#define LIMITGATE_TERMS_LACKS_MARKET_SHIFT 178
#define LIMITGATE_TERMS_LACKS_MARKET_BITS 1
#define LIMITGATE_TERMS_HAS_VALUE_SHIFT 179
#define LIMITGATE_TERMS_HAS_VALUE_BITS 1
#define LIMITGATE_TERMS_HAS_THROUGH_SHIFT 180
#define LIMITGATE_TERMS_HAS_THROUGH_BITS 1
#define LIMITGATE_TERMS_MAY_REDUCE_SHIFT 181
#define LIMITGATE_TERMS_MAY_REDUCE_BITS 1
#define LIMITGATE_TERMS_COUNTS_WORKING_SHIFT 182
#define LIMITGATE_TERMS_COUNTS_WORKING_BITS 1
#define LIMITGATE_TERMS_COUNTS_MESSAGES_SHIFT 183
#define LIMITGATE_TERMS_COUNTS_MESSAGES_BITS 1
#define LIMITGATE_TERMS_FIRST_SHIFT 192
#define LIMITGATE_TERMS_FIRST_BITS 16
#define LIMITGATE_TERMS_SECOND_SHIFT 208
#define LIMITGATE_TERMS_SECOND_BITS 16
#define LIMITGATE_TERMS_FIRST_WEIGHT_SHIFT 224
#define LIMITGATE_TERMS_FIRST_WEIGHT_BITS 8
#define LIMITGATE_TERMS_SECOND_WEIGHT_SHIFT 232
#define LIMITGATE_TERMS_SECOND_WEIGHT_BITS 8

#define LIMITGATE_ALLOWANCE_CEILING_SHIFT 0
#define LIMITGATE_ALLOWANCE_CEILING_BITS 24
#define LIMITGATE_ALLOWANCE_RESTARTS_SHIFT 24
#define LIMITGATE_ALLOWANCE_RESTARTS_BITS 1
#define LIMITGATE_ALLOWANCE_REDUCING_SHIFT 32
#define LIMITGATE_ALLOWANCE_REDUCING_BITS 24

#define LIMITGATE_PRICES_BID_SHIFT 0
#define LIMITGATE_PRICES_BID_BITS 64
#define LIMITGATE_PRICES_OFFER_SHIFT 64
#define LIMITGATE_PRICES_OFFER_BITS 64
#define LIMITGATE_PRICES_HAS_BID_SHIFT 128
#define LIMITGATE_PRICES_HAS_BID_BITS 1
#define LIMITGATE_PRICES_HAS_OFFER_SHIFT 129
#define LIMITGATE_PRICES_HAS_OFFER_BITS 1

#define LIMITGATE_FAMILY_GROUP_SHIFT 0
#define LIMITGATE_FAMILY_GROUP_BITS 64
#define LIMITGATE_FAMILY_ASSET_SHIFT 64
#define LIMITGATE_FAMILY_ASSET_BITS 64

#endif
