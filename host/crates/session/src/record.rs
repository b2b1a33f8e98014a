//! The records that carry one session's numbering, and its rejects, across a restart.
//!
//! Each is its length in two bytes, a letter for its kind, and that kind's fields. Numbers are little-endian.

/// Where sessions' records are kept. Neither call may block. Once one returns its records must outlast the process,
/// or else the next start must find the session lost.
pub trait Store: Send + Sync {
    /// The named session begins, or begins again, with these records.
    fn begin(&self, name: &str, records: &[u8]);

    fn append(&self, name: &str, records: &[u8]);
}

/// For a server with no journal, whose sessions end with it.
pub struct NoStore;

impl Store for NoStore {
    fn begin(&self, _: &str, _: &[u8]) {}

    fn append(&self, _: &str, _: &[u8]) {}
}

/// A firm's message that was refused, whole or in part.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Refused<'a> {
    pub number: u32,
    /// How many messages were withheld, ending with this one. It is 0 if a part of it was sent on.
    pub withheld: u32,
    /// Tells the message from another with the same number.
    pub fingerprint: u32,
    /// The number of the exchange's message that follows the reject.
    pub place: u32,
    pub reject: &'a [u8],
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Record<'a> {
    Refused(Refused<'a>),
    /// The firm gave a withheld message's number to another.
    Reused(u32),
    /// A message whose number could not be read turned out to have had this one.
    Withheld(u32),
    /// The exchange was told to expect this number next.
    Filled(u32),
    /// The exchange turned out not to have got past this number.
    Rewound(u32),
    /// This upstream is a backup, which carries on the session of this name.
    BackupOf(&'a str),
}

impl<'a> Record<'a> {
    pub fn write(&self, out: &mut Vec<u8>) {
        let (kind, words, rest): (u8, &[u32], &[u8]) = match *self {
            Self::Refused(Refused { number, withheld, fingerprint, place, reject }) => {
                (b'R', &[number, withheld, fingerprint, place], reject)
            }
            Self::Reused(number) => (b'U', &[number], &[]),
            Self::Withheld(number) => (b'H', &[number], &[]),
            Self::Filled(number) => (b'F', &[number], &[]),
            Self::Rewound(number) => (b'W', &[number], &[]),
            Self::BackupOf(name) => (b'B', &[], name.as_bytes()),
        };
        let length = u16::try_from(1 + 4 * words.len() + rest.len()).expect("a reject is one short frame");
        out.extend_from_slice(&length.to_le_bytes());
        out.push(kind);
        for word in words {
            out.extend_from_slice(&word.to_le_bytes());
        }
        out.extend_from_slice(rest);
    }

    /// From its kind and its fields.
    pub fn parse(bytes: &'a [u8]) -> Option<Self> {
        let (kind, fields) = bytes.split_first()?;
        let word = |index: usize| Some(u32::from_le_bytes(*fields.get(4 * index..)?.first_chunk()?));
        Some(match kind {
            b'R' => Self::Refused(Refused {
                number: word(0)?,
                withheld: word(1).filter(|&count| count <= 2)?,
                fingerprint: word(2)?,
                place: word(3)?,
                reject: &fields[16..],
            }),
            b'U' => Self::Reused(word(0)?),
            b'H' => Self::Withheld(word(0)?),
            b'F' => Self::Filled(word(0)?),
            b'W' => Self::Rewound(word(0)?),
            b'B' => Self::BackupOf(str::from_utf8(fields).ok()?),
            _ => return None,
        })
    }
}

/// `None` if any cannot be read.
pub fn read_all(mut bytes: &[u8]) -> Option<Vec<Record<'_>>> {
    let mut records = Vec::new();
    while let Some((length, rest)) = bytes.split_first_chunk() {
        let (record, rest) = rest.split_at_checked(u16::from_le_bytes(*length).into())?;
        records.push(Record::parse(record)?);
        bytes = rest;
    }
    bytes.is_empty().then_some(records)
}
