//! The register protocol of a board that is reached over a UART, 8N1.
//!
//! A request is eight bytes: the operation, a 16-bit address, 32 bits of data, and a check
//! byte. The reply is the 32 bits read or written and a check byte. Numbers are little-endian,
//! and a frame's bytes XOR to `CHECK`. The board does not answer a bad request, and drops a
//! partial one after 2^20 quiet clocks.

/// Bits per second.
pub const BAUD: u32 = 3_000_000;

crate::named! {
    /// Operation: read.
    READ = 0x52;
    /// Operation: write.
    WRITE = 0x57;
    /// The XOR of a frame's bytes.
    CHECK = 0xa5;
    /// Probe, write: shifts a word into the top of the next `Event`.
    EVENT_WORD = 0x1000;
    /// Probe, write: shifts a word into the top of the next iLink beat: data, then keep and last.
    ORDER_WORD = 0x1004;
    /// Probe, write: shifts a word into the top of the next MDP beat: data, then keep and last.
    QUOTE_WORD = 0x1008;
    /// Probe, write: bits 0 to 2 offer the event, the iLink beat and the MDP beat; bits 3 and 4 stall the two outputs.
    OFFER = 0x100c;
    /// Probe, read: two words, the last `Answer` from the stream.
    ANSWER_OUT = 0x1010;
    /// Probe, read: three words, the last iLink beat out: data, then keep, last and user.
    ORDER_OUT = 0x1020;
}

/// The byte that completes a frame of these bytes; zero for a frame that is whole.
pub fn check(bytes: &[u8]) -> u8 {
    bytes.iter().fold(CHECK as u8, |sum, byte| sum ^ byte)
}
