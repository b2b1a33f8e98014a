//! A 10 Gb/s MAC on a 64-bit XGMII, which cuts through in both directions. Each half is a top module of
//! its own, since each runs on its own clock.

mod crc;
pub mod receiver;
pub mod sender;
