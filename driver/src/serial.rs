//! Registers over a UART; `limitgate_abi::serial` gives the protocol.

use crate::{Bus, Error, Result};
use limitgate_abi::serial::{BAUD, READ, WRITE, check};
use rustix::termios::{self, ControlModes, OptionalActions, QueueSelector, SpecialCodeIndex};
use std::fs::File;
use std::io::{self, Read, Write};
use std::path::Path;

/// A board at the far end of a byte stream.
pub struct Serial<P>(P);

impl Serial<File> {
    /// Opens and locks a serial port. A reply that takes over half a second is an error.
    pub fn open(path: &Path) -> Result<Self> {
        let open = || -> io::Result<File> {
            let port = File::options().read(true).write(true).open(path)?;
            port.try_lock()?;
            let mut settings = termios::tcgetattr(&port)?;
            settings.make_raw();
            settings.set_speed(BAUD)?;
            settings.control_modes |= ControlModes::CLOCAL | ControlModes::CREAD;
            settings.control_modes -= ControlModes::CRTSCTS | ControlModes::CSTOPB;
            settings.special_codes[SpecialCodeIndex::VMIN] = 0;
            settings.special_codes[SpecialCodeIndex::VTIME] = 5;
            termios::tcsetattr(&port, OptionalActions::Now, &settings)?;
            termios::tcflush(&port, QueueSelector::IOFlush)?;
            Ok(port)
        };
        open().map(Self).map_err(|source| Error::io(path, source))
    }
}

impl<P: Read + Write> Serial<P> {
    /// Speaks the protocol over a stream that is already open.
    pub fn new(port: P) -> Self {
        Self(port)
    }

    fn exchange(&mut self, operation: usize, offset: usize, value: u32) -> Result<u32> {
        let [low, high] = u16::try_from(offset).map_err(|_| Error::Offset(offset))?.to_le_bytes();
        let [a, b, c, d] = value.to_le_bytes();
        let mut request = [operation as u8, low, high, a, b, c, d, 0];
        request[7] = check(&request);
        let mut reply = [0; 5];
        let sent = self.0.write_all(&request).and_then(|()| self.0.read_exact(&mut reply));
        sent.map_err(|error| Error::Serial(error.to_string()))?;
        match check(&reply) {
            0 => Ok(u32::from_le_bytes([reply[0], reply[1], reply[2], reply[3]])),
            _ => Err(Error::Serial("wrong check byte".into())),
        }
    }
}

impl<P: Read + Write> Bus for Serial<P> {
    fn read(&mut self, offset: usize) -> Result<u32> {
        self.exchange(READ, offset, 0)
    }

    fn write(&mut self, offset: usize, value: u32) -> Result<()> {
        match self.exchange(WRITE, offset, value)? {
            echo if echo == value => Ok(()),
            _ => Err(Error::Serial("wrong echo".into())),
        }
    }
}
