//! The [table of offsets](limitgate_abi::schema::ilink), with the headers and the codes that it lacks.

pub use limitgate_abi::schema::ilink::*;

/// A price, or a 32-bit or 64-bit number, that is absent.
pub const NO_PRICE: i64 = i64::MAX;
pub const NO_U32: u32 = u32::MAX;
pub const NO_U64: u64 = u64::MAX;
/// `FaultToleranceIndicator`.
pub const BACKUP: u8 = 0;
pub const PRIMARY: u8 = 1;

/// The framing header and the message header.
pub mod header {
    use limitgate_abi::schema::Field;
    pub const LENGTH: Field<u16> = Field::new(0, 0);
    pub const MARKER: Field<u16> = Field::new(0, 2);
    pub const BLOCK: Field<u16> = Field::new(0, 4);
    pub const TEMPLATE: Field<u16> = Field::new(0, 6);
    pub const SCHEMA: Field<u16> = Field::new(0, 8);
    pub const VERSION: Field<u16> = Field::new(0, 10);
}

/// What every business message from the exchange begins with. Only rejects and the answers to quotes have `TEXT`.
pub mod response {
    pub use limitgate_abi::schema::ilink::business_reject::{SEQ_NUM, TEXT, UUID};
}
