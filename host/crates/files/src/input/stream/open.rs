//! Opens a file or standard input, unpacks it, and says what it holds.

use super::{fix_separator, identify};
use crate::input::frame::Frame;
use crate::input::hints::{Hints, STANDARD_INPUT};
use encoding_rs::Encoding;
use encoding_rs_io::DecodeReaderBytesBuilder;
use limitgate_records::{Error, Result};
use limitgate_records::{JOURNAL_MAGIC, damaged};
use std::fs::File;
use std::io::{self, Cursor, Read};
use std::os::unix::fs::FileExt;
use std::path::Path;
use std::sync::mpsc::{Receiver, sync_channel};

pub type Bytes = Box<dyn Read + Send>;

/// The largest file that is read whole: an edition, or a workbook as it is stored.
const LARGEST_WHOLE: u64 = 32 << 20;

/// The largest Parquet file that is copied out of a pipe or an archive, since it cannot be read in order.
const LARGEST_COPIED: u64 = 4 << 30;

/// How many bytes a reader takes at a time: alone, and as one of many that are open together.
const LARGE_BUFFER: usize = 128 << 10;
const SMALL_BUFFER: usize = 4 << 10;
const FEW_FILES: usize = 16;
/// Enough of a file's start to tell its format.
const HEAD: u64 = 2048;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Format {
    Secdef,
    Fix,
    Dbn,
    Capture,
    Workbook,
    /// Parquet, or a table in memory.
    Frame,
    Journal,
    JsonLines,
    Text,
}

pub struct Stream {
    pub name: String,
    pub format: Format,
    /// Its first bytes, unpacked and decoded. `bytes` has them too.
    pub head: Vec<u8>,
    pub bytes: Bytes,
    /// How many bytes its reader should take at a time.
    pub buffer: usize,
    /// A frame has no bytes to read. Its head is the names of its columns.
    pub frame: Option<Frame>,
}

impl Stream {
    pub fn open(path: &Path, hints: &Hints) -> Result<Self> {
        Self::open_among(path, hints, 1, |bytes| bytes)
    }

    /// Opens one of `count` files that are read together. `wrap` sees the bytes as they are stored,
    /// as a progress bar must.
    pub fn open_among(
        path: &Path,
        hints: &Hints,
        count: usize,
        wrap: impl FnOnce(Bytes) -> Bytes,
    ) -> Result<Self> {
        if path == Path::new("-") {
            return Self::with(STANDARD_INPUT, wrap(Box::new(io::stdin())), hints, LARGE_BUFFER);
        }
        let name = path.display().to_string();
        if let Some(frame) = hints.frame(path) {
            return Ok(Self::of_frame(name, frame.clone()));
        }
        let file = File::open(path).map_err(|error| Error::input(format!("cannot open {name}: {error}")))?;
        let mut magic = [0; 5];
        if file.read_exact_at(&mut magic, 0).is_ok() && identify::is_parquet(&magic) {
            return Self::of_parquet(&name, file);
        }
        Self::with(
            &name,
            wrap(Box::new(file)),
            hints,
            if count > FEW_FILES { SMALL_BUFFER } else { LARGE_BUFFER },
        )
    }

    pub fn new(name: &str, bytes: Bytes) -> Result<Self> {
        Self::with(name, bytes, &Hints::default(), LARGE_BUFFER)
    }

    fn with(name: &str, bytes: Bytes, hints: &Hints, buffer: usize) -> Result<Self> {
        let (format, head, mut bytes) =
            recognise(Box::new(hints.stop.guard(bytes)), hints.encoding_of(name), buffer)
                .map_err(|error| Error::input(error).at(name))?;
        if format != Format::Frame {
            return Ok(Self { name: name.to_owned(), format, head, bytes, buffer, frame: None });
        }
        let mut copy =
            tempfile::tempfile().map_err(|error| Error::failure("cannot make a temporary file", error))?;
        match io::copy(&mut bytes.by_ref().take(LARGEST_COPIED + 1), &mut copy) {
            Ok(..=LARGEST_COPIED) => Self::of_parquet(name, copy),
            Ok(_) => Err(Error::input(format!(
                "{name} is over {} GiB, too large to be copied; give the Parquet file itself",
                LARGEST_COPIED >> 30
            ))),
            Err(error) => Err(Error::input(damaged(&error)).at(name)),
        }
    }

    /// A table that another format has been turned into.
    pub(crate) fn of_text(name: String, text: Vec<u8>, buffer: usize) -> Self {
        Self {
            name,
            format: Format::Text,
            head: Vec::new(),
            bytes: Box::new(Cursor::new(text)),
            buffer,
            frame: None,
        }
    }

    fn of_frame(name: String, frame: Frame) -> Self {
        let names: Vec<_> = frame.columns.iter().map(|column| column.name.as_str()).collect();
        let (head, bytes) = (names.join(",").into(), Box::new(NoBytes));
        Self { name, format: Format::Frame, head, bytes, buffer: SMALL_BUFFER, frame: Some(frame) }
    }

    #[cfg(feature = "parquet")]
    fn of_parquet(name: &str, file: File) -> Result<Self> {
        let frame = crate::input::parquet::frame(file).map_err(|cause| Error::input(cause).at(name))?;
        Ok(Self::of_frame(name.into(), frame))
    }

    #[cfg(not(feature = "parquet"))]
    fn of_parquet(name: &str, _: File) -> Result<Self> {
        Err(Error::input(crate::NO_PARQUET).at(name))
    }

    /// A copy of all its bytes, if there are no more than `most`. They are still there to be read.
    pub fn copy_if_small(&mut self, most: u64) -> Result<Option<Vec<u8>>> {
        let (mut start, mut rest) = (Vec::new(), std::mem::replace(&mut self.bytes, Box::new(io::empty())));
        rest.by_ref()
            .take(most + 1)
            .read_to_end(&mut start)
            .map_err(|error| Error::input(damaged(&error)).at(&self.name))?;
        let copy = (start.len() as u64 <= most).then(|| start.clone());
        self.bytes = Box::new(Cursor::new(start).chain(rest));
        Ok(copy)
    }

    pub fn whole(self) -> Result<Vec<u8>> {
        let mut all = Vec::new();
        self.bytes
            .take(LARGEST_WHOLE + 1)
            .read_to_end(&mut all)
            .map_err(|error| Error::input(damaged(&error)).at(&self.name))?;
        match all.len() as u64 > LARGEST_WHOLE {
            true => Err(Error::input(format!(
                "{} is over {} MiB, too large to be read whole",
                self.name,
                LARGEST_WHOLE >> 20
            ))),
            false => Ok(all),
        }
    }
}

fn peek(mut bytes: Bytes) -> io::Result<(Vec<u8>, Bytes)> {
    let mut head = Vec::new();
    bytes.by_ref().take(HEAD).read_to_end(&mut head).map_err(|error| io::Error::other(damaged(&error)))?;
    Ok((head.clone(), Box::new(Cursor::new(head).chain(bytes))))
}

fn recognise(
    bytes: Bytes,
    encoding: Option<&'static Encoding>,
    buffer: usize,
) -> io::Result<(Format, Vec<u8>, Bytes)> {
    let unpacked =
        |bytes: Bytes| peek(if buffer == LARGE_BUFFER { Box::new(Ahead::new(bytes)) } else { bytes });
    let (head, bytes) = match peek(bytes)? {
        (head, _) if let Some(cause) = identify::unreadable(&head) => return Err(io::Error::other(cause)),
        (head, bytes)
            if matches!(head[..], [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..]) =>
        {
            unpacked(Box::new(zstd::Decoder::new(bytes)?))?
        }
        (head, bytes) if head.starts_with(&[0x1f, 0x8b]) => unpacked(Box::new(
            flate2::bufread::MultiGzDecoder::new(io::BufReader::with_capacity(buffer, bytes)),
        ))?,
        plain => plain,
    };
    let format = match head[..] {
        [] => return Err(io::Error::other("the file is empty; export it again")),
        [b'D', b'B', b'N', ..=31, ..] => Format::Dbn,
        [0xd4, 0xc3, 0xb2, 0xa1, ..]
        | [0x4d, 0x3c, 0xb2, 0xa1, ..]
        | [0xa1, 0xb2, ..]
        | [0x0a, 0x0d, 0x0d, 0x0a, ..] => Format::Capture,
        [b'P', b'K', 3, 4, ..] => Format::Workbook,
        _ if identify::is_parquet(&head) => Format::Frame,
        _ if let Some(cause) = identify::unreadable(&head) => return Err(io::Error::other(cause)),
        _ if head.starts_with(&JOURNAL_MAGIC.as_bytes()[..16]) => Format::Journal,
        _ => return text(bytes, encoding),
    };
    Ok((format, head, bytes))
}

/// Text is in the encoding that its byte-order mark names, or else in `encoding`, or else in UTF-8.
fn text(bytes: Bytes, encoding: Option<&'static Encoding>) -> io::Result<(Format, Vec<u8>, Bytes)> {
    let mut decoder = DecodeReaderBytesBuilder::new();
    decoder.encoding(encoding).bom_override(true).strip_bom(true).utf8_passthru(encoding.is_none());
    let (head, bytes) = peek(Box::new(decoder.build(bytes)))?;
    let first_line = head.trim_ascii_start().split(|byte| b"\r\n".contains(byte)).next().unwrap_or_default();
    let format = match head.trim_ascii_start() {
        [b'{', ..] => Format::JsonLines,
        [b'[', rest @ ..] if rest.trim_ascii_start().starts_with(b"{") => {
            return Err(io::Error::other(
                "this is a JSON array; write one object per line, as `jq -c '.[]'` does",
            ));
        }
        [b'0'..=b'9', ..] if limitgate_globex::secdef::separator(first_line).is_some() => Format::Secdef,
        _ if fix_separator::is_log(&head) => Format::Fix,
        _ => Format::Text,
    };
    Ok((format, head, bytes))
}

/// For a reader of bytes that has been given a frame.
struct NoBytes;

impl Read for NoBytes {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        Err(io::Error::other("this is a table of columns, and a file of text is needed here"))
    }
}

/// Unpacks on a thread of its own, a few chunks ahead of the reader.
struct Ahead {
    chunks: Receiver<io::Result<Vec<u8>>>,
    chunk: Cursor<Vec<u8>>,
}

impl Ahead {
    fn new(mut source: impl Read + Send + 'static) -> Self {
        let (sender, chunks) = sync_channel(4);
        std::thread::spawn(move || {
            loop {
                let mut chunk = vec![0; 1 << 17];
                let read = source.read(&mut chunk).map(|length| chunk.truncate(length)).map(|()| chunk);
                let over = !read.as_ref().is_ok_and(|chunk| !chunk.is_empty());
                if sender.send(read).is_err() || over {
                    return;
                }
            }
        });
        Self { chunks, chunk: Cursor::default() }
    }
}

impl Read for Ahead {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        if self.chunk.position() as usize == self.chunk.get_ref().len() {
            self.chunk = Cursor::new(self.chunks.recv().unwrap_or(Ok(Vec::new()))?);
        }
        self.chunk.read(into)
    }
}
