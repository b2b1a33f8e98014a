//! The ECP5 board's top level as a serial port: bytes become levels on its UART pins.

use crate::model::Top;
use limitgate_abi::serial::BAUD;
use std::collections::VecDeque;
use std::io::{self, Read, Write};

const CLOCK_HZ: u64 = 156_250_000;

/// The simulated board. The host's side runs at the exact baud rate, and the board's at its own.
pub struct Board {
    top: Top,
    clock: u64,
    /// When the byte being received began, and its bits so far.
    receiving: Option<(u64, u64, u16)>,
    received: VecDeque<u8>,
}

/// Clocks in this many half bits.
fn clocks(half_bits: u64) -> u64 {
    half_bits * CLOCK_HZ / u64::from(BAUD) / 2
}

impl Default for Board {
    fn default() -> Self {
        let mut board = Self { top: Top::new(), clock: 0, receiving: None, received: VecDeque::new() };
        board.idle(16);
        board
    }
}

impl Board {
    /// Runs with the line idle.
    pub fn idle(&mut self, clocks: u64) {
        (0..clocks).for_each(|_| self.tick(true));
    }

    fn tick(&mut self, rx: bool) {
        let tx = self.top.tick(rx);
        self.clock += 1;
        self.receiving = match self.receiving {
            None => (!tx).then_some((self.clock, 0, 0)),
            Some((start, count, _)) if self.clock < start + clocks(2 * count + 1) => self.receiving,
            Some((_, 9, bits)) => {
                self.received.extend(tx.then_some((bits >> 1) as u8));
                None
            }
            Some((start, count, bits)) => Some((start, count + 1, bits | u16::from(tx) << count)),
        };
    }
}

impl Write for Board {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        for &byte in bytes {
            let (start, frame) = (self.clock, 0x200 | u16::from(byte) << 1);
            for bit in 0..10 {
                while self.clock < start + clocks(2 * bit + 2) {
                    self.tick(frame >> bit & 1 != 0);
                }
            }
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Read for Board {
    /// Gives up, with no bytes, after the time of four.
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let deadline = self.clock + clocks(80);
        while self.received.is_empty() && self.clock < deadline {
            self.tick(true);
        }
        self.received.read(bytes)
    }
}
