//! The file that keeps one session's numbering, and its rejects, across a restart.
//!
//! After the first line, each record is its length in two bytes, the same two bytes inverted, the CRC-32
//! of the length and the content in four, and the content: a letter for its kind, and that kind's fields.
//! Numbers are little-endian. Version 1 had no inverted length, and its CRC-32 was of the content alone.

pub const FILE_EXTENSION: &str = "session";
pub const FIRST_LINE: &[u8] = b"limitgate session 2\n";
const FIRST_LINE_OF_1: &[u8] = b"limitgate session 1\n";
const HEADER: usize = 8;
const HEADER_OF_1: usize = 6;

/// Where sessions' files are kept.
pub trait Store: Send + Sync {
    /// The named file is to be its first `offset` bytes, and then `bytes`. This must not block, and once it
    /// returns the change must outlast the process; a store that cannot promise that for a file must
    /// replace it with [`abandoned_file`].
    fn write(&self, name: &str, offset: u64, bytes: &[u8]);
}

/// Why a file cannot be used.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Damage {
    #[error("is no session file that this release can read")]
    Version,
    #[error("is damaged at byte {0}")]
    At(usize),
    #[error("could not be kept up, for want of room on the disk")]
    Abandoned,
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
    /// This upstream is a backup, which carries on the session in the file of this name.
    BackupOf(&'a str),
    Abandoned,
}

impl<'a> Record<'a> {
    /// Appends it with its header.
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
            Self::Abandoned => (b'A', &[], &[]),
        };
        let start = out.len();
        out.extend([0; HEADER].into_iter().chain([kind]));
        words.iter().for_each(|word| out.extend_from_slice(&word.to_le_bytes()));
        out.extend_from_slice(rest);
        let (header, content) = out[start..].split_at_mut(HEADER);
        header.copy_from_slice(&header_of(content));
    }

    fn parse(bytes: &'a [u8]) -> Option<Self> {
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
            b'A' => Self::Abandoned,
            _ => return None,
        })
    }
}

fn header_of(content: &[u8]) -> [u8; HEADER] {
    let ([low, high], mut hasher) = ((content.len() as u16).to_le_bytes(), crc32fast::Hasher::new());
    hasher.update(&[low, high]);
    hasher.update(content);
    let [a, b, c, d] = hasher.finalize().to_le_bytes();
    [low, high, !low, !high, a, b, c, d]
}

/// A whole file with one record.
pub fn file_with(record: Record) -> Vec<u8> {
    let mut file = FIRST_LINE.to_vec();
    record.write(&mut file);
    file
}

/// What takes the place of a file that has missed a change, so that no restart believes it.
pub fn abandoned_file() -> Vec<u8> {
    file_with(Record::Abandoned)
}

/// Gives `take` each record, and returns how many bytes are sound. A last record that was cut off is
/// dropped: its reject was never sent.
pub fn read<'a>(file: &'a [u8], mut take: impl FnMut(Record<'a>)) -> Result<usize, Damage> {
    let Some(mut rest) = file.strip_prefix(FIRST_LINE) else {
        return if FIRST_LINE.starts_with(file) { Ok(0) } else { Err(Damage::Version) };
    };
    while let Some((header @ &[low, high, not_low, not_high, ..], after)) = rest.split_first_chunk::<HEADER>()
    {
        let damage = Damage::At(file.len() - rest.len());
        if (!low, !high) != (not_low, not_high) {
            return Err(damage);
        }
        let Some((content, after)) = after.split_at_checked(u16::from_le_bytes([low, high]).into()) else {
            break;
        };
        match Record::parse(content).filter(|_| *header == header_of(content)).ok_or(damage)? {
            Record::Abandoned => return Err(Damage::Abandoned),
            record => take(record),
        }
        rest = after;
    }
    Ok(file.len() - rest.len())
}

/// A file of version 1 in today's format. `None` if it is not of that version.
pub fn migrate(file: &[u8]) -> Option<Result<Vec<u8>, Damage>> {
    let (mut rest, mut migrated) = (file.strip_prefix(FIRST_LINE_OF_1)?, FIRST_LINE.to_vec());
    while let Some((&[low, high, ref sum @ ..], after)) = rest.split_first_chunk::<HEADER_OF_1>() {
        let is_sound = |content: &[u8]| crc32fast::hash(content) == u32::from_le_bytes(*sum);
        let damage = Some(Err(Damage::At(file.len() - rest.len())));
        let Some((content, after)) = after.split_at_checked(u16::from_le_bytes([low, high]).into()) else {
            // If the checksum fits a shorter record, the file is whole and the length is what is damaged.
            return if (1..=after.len()).any(|length| is_sound(&after[..length])) {
                damage
            } else {
                Some(Ok(migrated))
            };
        };
        match Record::parse(content).filter(|_| is_sound(content)) {
            Some(record) => record.write(&mut migrated),
            None => return damage,
        }
        rest = after;
    }
    Some(Ok(migrated))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn count(file: &[u8]) -> Result<usize, Damage> {
        let mut count = 0;
        read(file, |_| count += 1).map(|_| count)
    }

    #[test]
    fn any_flipped_bit_is_damage_and_any_cut_drops_only_the_last_record() {
        let (mut file, mut ends) = (FIRST_LINE.to_vec(), Vec::new());
        let refused = Refused { number: 2, withheld: 1, fingerprint: 3, place: 4, reject: &[7; 300] };
        for record in [Record::Refused(refused), Record::Filled(3), Record::Refused(refused)] {
            record.write(&mut file);
            ends.push(file.len());
        }
        for at in 0..file.len() {
            assert_eq!(count(&file[..at]), Ok(ends.partition_point(|&end| end <= at)));
            for bit in 0..8 {
                let mut damaged = file.clone();
                damaged[at] ^= 1 << bit;
                assert!(count(&damaged).is_err(), "bit {bit} of byte {at}");
            }
        }
    }

    #[test]
    fn a_file_of_version_1_migrates_whole_and_a_damaged_length_in_it_is_found() {
        let sample = include_bytes!("../../../tests/samples/093305d/rejects.session");
        let mut rejects = 0;
        read(&migrate(sample).unwrap().unwrap(), |record| {
            rejects += usize::from(matches!(record, Record::Refused(_)))
        })
        .unwrap();
        assert_eq!(rejects, 6);
        let mut damaged = sample.to_vec();
        damaged[FIRST_LINE_OF_1.len() + 1] ^= 0x40;
        assert_eq!(migrate(&damaged), Some(Err(Damage::At(FIRST_LINE_OF_1.len()))));
    }
}
