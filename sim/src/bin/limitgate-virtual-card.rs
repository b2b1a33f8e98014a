//! Runs QEMU with a PCI device whose BAR 0 is the Verilated core.
//!
//! usage: `limitgate-virtual-card QEMU [ARGUMENT...]`, where `@FD@` in an argument stands for the
//! socket of an `x-pci-proxy-dev`. The messages are those of QEMU 7.2's `mpqemu-link.h`.

use limitgate_abi::WINDOW;
use limitgate_driver::Bus;
use limitgate_sim::Simulator;
use std::io::{self, Read, Write};
use std::os::fd::AsRawFd;
use std::os::unix::net::UnixStream;
use std::process::{Command, ExitCode};

const RETURN: u64 = 1;
const CONFIG_WRITE: u32 = 2;
const CONFIG_READ: u32 = 3;
const BAR_WRITE: u32 = 4;
const BAR_READ: u32 = 5;
const DEVICE_RESET: u32 = 7;

struct Device {
    core: Simulator,
    config: [u8; 256],
}

/// The little-endian number in `length` bytes at `at`; bytes past the end read as zero.
fn number(bytes: &[u8], at: usize, length: usize) -> u64 {
    bytes.iter().skip(at).take(length).rev().fold(0, |value, &byte| value << 8 | u64::from(byte))
}

impl Device {
    fn new() -> Self {
        let mut config = [0; 256];
        config[..4].copy_from_slice(&[0xee, 0x10, 0x34, 0x90]); // 10ee:9034
        config[0x06] = 0x10; // there is a capability list
        config[0x0b] = 0x12; // a processing accelerator
        config[0x34] = 0x40;
        config[0x40..0x44].copy_from_slice(&[0x10, 0, 0x01, 0]); // a PCI Express endpoint
        config[0x47] = 0x10; // it has a function-level reset, which VFIO uses
        config[0x4c] = 0x43; // capable of generation 3, four lanes
        config[0x52] = 0x43; // and trained to it
        Self { core: Simulator::default(), config }
    }

    fn write_config(&mut self, at: usize, value: u64, length: usize) {
        for (at, byte) in (at..at + length.min(4)).zip(value.to_le_bytes()) {
            // The top bit of Device Control starts that reset.
            if at == 0x49 && byte & 0x80 != 0 {
                self.core.reset();
            }
            let writable = match at {
                0x04 => 0x06,
                0x11 => 0xf0,
                0x12 | 0x13 => 0xff,
                _ => continue,
            };
            self.config[at] = byte & writable;
        }
    }

    /// The reply to a message, if it takes one.
    fn serve(&mut self, command: u32, body: &[u8]) -> io::Result<Option<u64>> {
        let field = |at, length| number(body, at, length);
        let register = field(0, 8) as usize % WINDOW;
        match command {
            CONFIG_READ => return Ok(Some(number(&self.config, field(0, 4) as usize, field(8, 4) as usize))),
            CONFIG_WRITE => self.write_config(field(0, 4) as usize, field(4, 4), field(8, 4) as usize),
            BAR_READ | BAR_WRITE if field(16, 4) != 4 || !register.is_multiple_of(4) => {
                return Err(io::Error::other("the guest made an access that is not one aligned 32-bit word"));
            }
            BAR_READ => return Ok(Some(self.core.read(register).map_err(io::Error::other)?.into())),
            BAR_WRITE => self.core.write(register, field(8, 4) as u32).map_err(io::Error::other)?,
            DEVICE_RESET => self.core.reset(),
            _ => return Ok(None),
        }
        Ok(Some(0))
    }

    fn run(&mut self, mut socket: UnixStream) -> io::Result<()> {
        let mut header = [0; 16];
        while socket.read_exact(&mut header).is_ok() {
            let mut body = vec![0; number(&header, 8, 2) as usize];
            socket.read_exact(&mut body)?;
            if let Some(reply) = self.serve(number(&header, 0, 4) as u32, &body)? {
                socket.write_all([RETURN, 8, reply].map(u64::to_le_bytes).as_flattened())?;
            }
        }
        Ok(())
    }
}

fn main() -> io::Result<ExitCode> {
    let (ours, theirs) = UnixStream::pair()?;
    rustix::io::fcntl_setfd(&theirs, rustix::io::FdFlags::empty())?;
    let mut words =
        std::env::args().skip(1).map(|word| word.replace("@FD@", &theirs.as_raw_fd().to_string()));
    let program =
        words.next().ok_or_else(|| io::Error::other("usage: limitgate-virtual-card QEMU [ARGUMENT...]"))?;
    let mut qemu = Command::new(program).args(words).spawn()?;
    drop(theirs);
    if let Err(error) = Device::new().run(ours) {
        qemu.kill()?;
        qemu.wait()?;
        return Err(error);
    }
    Ok(if qemu.wait()?.success() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
