//! Byte offsets of the registers. Each is 32 bits wide, and takes whole, aligned accesses.

crate::named! {
    /// Read. `0x4c474154`, "LGAT".
    ID = 0x00;
    /// Read. Major version in the high half, minor in the low.
    VERSION = 0x04;
    /// Read. Slots in the table.
    CAPACITY = 0x08;
    /// Read. Bit 0: the iLink front end is built. Bit 1: the MDP front end is.
    FEATURES = 0x0c;
    /// Read. First half of the source hash.
    HASH_HIGH = 0x10;
    /// Read. Second half of the source hash.
    HASH_LOW = 0x14;
    /// Read. The core's clock.
    CLOCK_KHZ = 0x18;
    /// Read. A `Status`.
    STATUS = 0x1c;
    /// Write. Any value, with any strobes, throws the kill switch.
    KILL = 0x20;
    /// Write. One `control` code.
    CONTROL = 0x24;
    /// Write. Feeds the watchdog: the gate may stay open for this many times 1,024 clocks.
    LEASE = 0x28;
    /// Write. Swaps the banks. The low half names lock groups to hold until they are judged again.
    COMMIT = 0x2c;
    /// Write. Copies the `Entry` in `DATA0` to `DATA4` to this slot of the spare bank.
    STORE = 0x30;
    /// Write. Word 2 of an `Event`; sends it with the price in `DATA0` and `DATA1`.
    SEND = 0x34;
    /// Write. Copies the `Binding` in `DATA0` to `DATA2` to this place: twice the bucket, plus the way.
    BIND = 0x38;
    /// Write. The next MDP sequence number; lowers `locks_unknown`.
    RESTORE = 0x3c;
    /// Write. Word 0 of the record to store, send or bind.
    DATA0 = 0x40;
    /// Write. Word 1 of the record to store, send or bind.
    DATA1 = 0x44;
    /// Write. Word 2 of the record to store, send or bind.
    DATA2 = 0x48;
    /// Write. Word 3 of the record to store, send or bind.
    DATA3 = 0x4c;
    /// Write. Word 4 of the record to store, send or bind.
    DATA4 = 0x50;
    /// Read. Word 0 of the `Answer` to the last event sent.
    ANSWER = 0x58;
    /// Read. The oldest lock `Report`.
    REPORT = 0x5c;
    /// Read. Word 0 of the `Entry` that the last event sent has met.
    READBACK0 = 0x60;
    /// Read. Word 1 of the `Entry` that the last event sent has met.
    READBACK1 = 0x64;
    /// Read. Word 2 of the `Entry` that the last event sent has met.
    READBACK2 = 0x68;
    /// Read. Word 3 of the `Entry` that the last event sent has met.
    READBACK3 = 0x6c;
    /// Read. Word 4 of the `Entry` that the last event sent has met.
    READBACK4 = 0x70;
    /// Read. Word 0 of the oldest `Notice`.
    NOTICE0 = 0x80;
    /// Read. Word 1 of the oldest `Notice`.
    NOTICE1 = 0x84;
    /// Read. Word 2 of the oldest `Notice`.
    NOTICE2 = 0x88;
    /// Read. Word 3 of the oldest `Notice`.
    NOTICE3 = 0x8c;
    /// Read. Word 4 of the oldest `Notice`.
    NOTICE4 = 0x90;
    /// Read. Word 5 of the oldest `Notice`.
    NOTICE5 = 0x94;
    /// Read. Judgements that passed. Like every counter, it wraps.
    PASSED = 0xa0;
    /// Read. Judgements that did not.
    REJECTED = 0xa4;
    /// Read. Locks begun or ended.
    LOCK_CHANGES = 0xa8;
    /// Read. iLink frames marked to be dropped.
    FRAMES_REFUSED = 0xac;
    /// Read. MDP packets dropped as already seen.
    DUPLICATES = 0xb0;
    /// Read. MDP gaps, resets and malformed packets.
    FEED_FAULTS = 0xb4;
    /// Write, since 1.1. Copies the `WireLimits` in `DATA0` to `DATA3` to this slot of the spare bank. It must follow the slot's `STORE`, which sets them to the entry's own limits.
    STORE_WIRE = 0xc0;
    /// Write, since 1.1. How long to wait for the other feed to supply a missing MDP packet, in units of 1,024 clocks. Zero, as after reset, makes it a gap at once.
    GAP_WAIT = 0xc4;
    /// Write, since 1.1. How long the MDP feed may be silent before `locks_unknown` rises, in units of 1,024 clocks. Zero, as after reset, is for ever.
    SILENCE = 0xc8;
    /// Read, since 1.1. Word 0 of the `WireLimits` that the last event sent has met.
    WIRE_READBACK0 = 0xd0;
    /// Read, since 1.1. Word 1 of the `WireLimits` that the last event sent has met.
    WIRE_READBACK1 = 0xd4;
    /// Read, since 1.1. Word 2 of the `WireLimits` that the last event sent has met.
    WIRE_READBACK2 = 0xd8;
    /// Read, since 1.1. Word 3 of the `WireLimits` that the last event sent has met.
    WIRE_READBACK3 = 0xdc;
}
