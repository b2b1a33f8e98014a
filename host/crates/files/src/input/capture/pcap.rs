//! Packet captures, pcap and pcapng.

use super::packets::{Interface, Packets};
use crate::input::source::{Context, Source};
use crate::input::stream::{Bytes, Stream};
use limitgate_engine::Event;
use limitgate_market::time::SECOND;
use limitgate_records::damaged;
use limitgate_records::{Error, Result};
use pcap_parser::traits::PcapReaderIterator;
use pcap_parser::{Block, PcapBlockOwned, PcapError, parse_pcap_frame};

const LONGEST_BLOCK: usize = 1 << 20;

pub struct Capture {
    name: String,
    reader: Box<dyn PcapReaderIterator + Send>,
    has_grown: bool,
    /// It is a pcap in the usual byte order, and its header has been read.
    is_plain: bool,
    packets: Packets,
}

/// The parser takes a short read for the end of the file, and a pipe gives many.
struct Full(Bytes);

impl std::io::Read for Full {
    fn read(&mut self, into: &mut [u8]) -> std::io::Result<usize> {
        let mut filled = 0;
        while filled < into.len() {
            match self.0.read(&mut into[filled..]) {
                Ok(0) => break,
                Ok(length) => filled += length,
                Err(error) if error.kind() == std::io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(filled)
    }
}

impl Capture {
    pub fn new(stream: Stream) -> Result<Self> {
        let reader =
            pcap_parser::create_reader((8 * stream.buffer).min(LONGEST_BLOCK / 4), Full(stream.bytes));
        let reader = reader
            .map_err(|_| Error::input("the capture's header is truncated or damaged").at(&stream.name))?;
        Ok(Self { name: stream.name, reader, has_grown: false, is_plain: false, packets: Packets::default() })
    }

    fn step(&mut self, into: &mut Vec<Event>, context: &mut Context) -> Result<bool, String> {
        let truncated = || damaged(&std::io::ErrorKind::UnexpectedEof.into());
        while self.take_plain_packets(into, context)? {
            let exhausted = self.reader.reader_exhausted();
            match self.reader.next() {
                Ok((length, block)) => {
                    if let PcapBlockOwned::LegacyHeader(header) = &block {
                        self.is_plain = !header.is_bigendian() && !header.is_modified_format();
                    }
                    take_block(block, &mut self.packets, into, context)?;
                    self.reader.consume(length);
                }
                Err(PcapError::Incomplete(_)) if exhausted => return Err(truncated()),
                Err(PcapError::Incomplete(_)) => self.reader.refill().map_err(|_| truncated())?,
                Err(PcapError::BufferTooSmall) if !std::mem::replace(&mut self.has_grown, true) => {
                    self.reader.grow(LONGEST_BLOCK);
                }
                Err(PcapError::UnexpectedEof) => return Err(truncated()),
                Err(PcapError::Eof) => return self.packets.finish(&self.name, into, context).map(|()| false),
                Err(_) => {
                    return Err(format!(
                        "the capture is damaged, or a block is over {} MiB",
                        LONGEST_BLOCK >> 20
                    ));
                }
            }
        }
        Ok(true)
    }

    /// Takes the whole packets in the reader's buffer, which is far quicker than asking the reader for each.
    /// Returns whether more are wanted.
    fn take_plain_packets(&mut self, into: &mut Vec<Event>, context: &mut Context) -> Result<bool, String> {
        let mut rest = self.reader.data();
        while self.is_plain
            && self.packets.wants_more(into, context)
            && let Ok((after, packet)) = parse_pcap_frame(rest)
        {
            self.packets.take(0, (packet.ts_sec, packet.ts_usec.into()), packet.data, into, context)?;
            rest = after;
        }
        self.reader.consume_noshift(self.reader.data().len() - rest.len());
        Ok(self.packets.wants_more(into, context))
    }
}

impl Source for Capture {
    fn read(&mut self, into: &mut Vec<Event>, context: &mut Context) -> Result<bool> {
        let has_more = self.step(into, context);
        self.packets.fill_runs(into);
        has_more.map_err(|cause| {
            Error::input(cause).at(format!("{}, packet {}", self.name, self.packets.count + 1))
        })
    }
}

fn take_block(
    block: PcapBlockOwned,
    packets: &mut Packets,
    into: &mut Vec<Event>,
    context: &mut Context,
) -> Result<(), String> {
    match block {
        PcapBlockOwned::LegacyHeader(header) => {
            let ticks_per_second = if header.is_nanosecond_precision() { SECOND as u64 } else { 1_000_000 };
            packets.interfaces =
                vec![Interface { link: header.network, ticks_per_second, offset_seconds: 0 }];
        }
        PcapBlockOwned::Legacy(packet) => {
            packets.take(0, (packet.ts_sec, packet.ts_usec.into()), packet.data, into, context)?
        }
        PcapBlockOwned::NG(Block::SectionHeader(_)) => packets.interfaces.clear(),
        PcapBlockOwned::NG(Block::InterfaceDescription(interface)) => packets.interfaces.push(Interface {
            link: interface.linktype,
            ticks_per_second: interface
                .ts_resolution()
                .filter(|&ticks| ticks > 0)
                .ok_or("an interface has no sound time unit")?,
            offset_seconds: interface.ts_offset(),
        }),
        PcapBlockOwned::NG(Block::EnhancedPacket(packet)) => {
            let ticks = u64::from(packet.ts_high) << 32 | u64::from(packet.ts_low);
            let bytes = packet.data.get(..packet.caplen as usize).unwrap_or(packet.data);
            packets.take(packet.if_id as usize, (0, ticks), bytes, into, context)?;
        }
        PcapBlockOwned::NG(Block::SimplePacket(_)) => {
            return Err("the packet has no time; capture again, with timestamps".into());
        }
        PcapBlockOwned::NG(_) => {}
    }
    Ok(())
}
