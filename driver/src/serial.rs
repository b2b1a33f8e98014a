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

    /// Sends the requests with no pause, which the board can take since each reply is shorter than its request.
    fn exchange(
        &mut self,
        operation: usize,
        accesses: impl Iterator<Item = (usize, u32)>,
    ) -> Result<Vec<u32>> {
        let mut requests = Vec::new();
        for (offset, value) in accesses {
            let [low, high] = u16::try_from(offset).map_err(|_| Error::Offset(offset))?.to_le_bytes();
            let [a, b, c, d] = value.to_le_bytes();
            let request = [operation as u8, low, high, a, b, c, d];
            requests.extend(request.into_iter().chain([check(&request)]));
        }
        let mut replies = vec![[0; 5]; requests.len() / 8];
        let sent = self.0.write_all(&requests).and_then(|()| self.0.read_exact(replies.as_flattened_mut()));
        sent.map_err(|error| Error::Serial(error.to_string()))?;
        let word = |reply @ [a, b, c, d, _]: [u8; 5]| match check(&reply) {
            0 => Ok(u32::from_le_bytes([a, b, c, d])),
            _ => Err(Error::Serial("wrong check byte".into())),
        };
        replies.into_iter().map(word).collect()
    }
}

impl<P: Read + Write> Bus for Serial<P> {
    fn read(&mut self, offset: usize) -> Result<u32> {
        Ok(self.exchange(READ, [(offset, 0)].into_iter())?[0])
    }

    fn write(&mut self, offset: usize, value: u32) -> Result<()> {
        self.write_many(&[(offset, value)])
    }

    fn read_many(&mut self, first: usize, words: &mut [u32]) -> Result<()> {
        let read = self.exchange(READ, (0..words.len()).map(|index| (first + 4 * index, 0)))?;
        words.copy_from_slice(&read);
        Ok(())
    }

    fn write_many(&mut self, writes: &[(usize, u32)]) -> Result<()> {
        let echoes = self.exchange(WRITE, writes.iter().copied())?;
        let is_echoed = echoes.into_iter().eq(writes.iter().map(|&(_, value)| value));
        if is_echoed { Ok(()) } else { Err(Error::Serial("wrong echo".into())) }
    }
}
