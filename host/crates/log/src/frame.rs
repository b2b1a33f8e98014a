//! A record as a file has it. Numbers are little-endian.
//!
//! ```text
//! +----------+--------+-------+------------------+-----------------+-------------
//! | position | length | topic | CRC-32 of bytes  | CRC-32 of these | its bytes
//! |    8     |   4    |   1   |        4         |        4        |
//! +----------+--------+-------+------------------+-----------------+-------------
//! ```
//!
//! The length is inside a checksum, so damage to it is never taken for a write that was cut off.

use crate::record::{Record, Topic, Topics};

const CHECKED: usize = 17;
const HEADER: usize = CHECKED + 4;

#[derive(Debug, PartialEq)]
pub enum Entry<'a> {
    Record(Record<'a>),
    /// Records of these topics may have been here. `is_one` if there was only one record.
    Damage {
        topics: Topics,
        is_one: bool,
    },
    /// The last so many bytes are a record whose write was cut off.
    Torn(usize),
}

pub fn write_frame(out: &mut Vec<u8>, Record { topic, position, bytes }: Record) {
    let start = out.len();
    let length = u32::try_from(bytes.len()).expect("no record has four gigabytes");
    out.extend_from_slice(&position.to_le_bytes());
    out.extend_from_slice(&length.to_le_bytes());
    out.push(topic.0);
    out.extend_from_slice(&crc32fast::hash(bytes).to_le_bytes());
    let sum = crc32fast::hash(&out[start..]);
    out.extend_from_slice(&sum.to_le_bytes());
    out.extend_from_slice(bytes);
}

struct Header {
    position: u64,
    length: usize,
    topic: u8,
    sum: u32,
    is_sound: bool,
}

impl Header {
    fn at_start_of(bytes: &[u8]) -> Option<Self> {
        let (position, rest) = bytes.split_first_chunk()?;
        let (length, rest) = rest.split_first_chunk()?;
        let (&topic, rest) = rest.split_first()?;
        let (sum, rest) = rest.split_first_chunk()?;
        let own_sum = u32::from_le_bytes(*rest.first_chunk()?);
        Some(Self {
            position: u64::from_le_bytes(*position),
            length: u32::from_le_bytes(*length) as usize,
            topic,
            sum: u32::from_le_bytes(*sum),
            is_sound: usize::from(topic) < Topic::COUNT && crc32fast::hash(&bytes[..CHECKED]) == own_sum,
        })
    }
}

/// Each record in these frames. After damage it goes on with the next sound record.
pub fn entries(mut frames: &[u8]) -> impl Iterator<Item = Entry<'_>> {
    std::iter::from_fn(move || {
        if frames.is_empty() {
            return None;
        }
        let (entry, length) = first_entry(frames);
        frames = &frames[length..];
        Some(entry)
    })
}

/// With how many bytes it takes.
fn first_entry(frames: &[u8]) -> (Entry<'_>, usize) {
    let torn = (Entry::Torn(frames.len()), frames.len());
    let Some(header) = Header::at_start_of(frames) else { return torn };
    if !header.is_sound {
        let is_frame =
            |start: &usize| Header::at_start_of(&frames[*start..]).is_some_and(|next| next.is_sound);
        let end = (HEADER..frames.len()).find(is_frame).unwrap_or(frames.len());
        let bytes = &frames[HEADER..end];
        let is_one = bytes.len() == header.length || crc32fast::hash(bytes) == header.sum;
        return (Entry::Damage { topics: Topics::ALL, is_one }, end);
    }
    let Some(bytes) = frames[HEADER..].get(..header.length) else { return torn };
    let topic = Topic(header.topic);
    let entry = match crc32fast::hash(bytes) == header.sum {
        true => Entry::Record(Record { topic, position: header.position, bytes }),
        false => Entry::Damage { topics: Topics::NONE.with(topic), is_one: true },
    };
    (entry, HEADER + header.length)
}

#[cfg(test)]
mod tests {
    use super::*;

    const RECORDS: [Record; 3] = [
        Record { topic: Topic::new(1), position: 7, bytes: &[1; 40] },
        Record { topic: Topic::new(2), position: 8, bytes: &[] },
        Record { topic: Topic::new(3), position: 9, bytes: &[3; 5] },
    ];

    /// With the end of each record.
    fn frames() -> (Vec<u8>, [usize; 3]) {
        let mut frames = Vec::new();
        let ends = RECORDS.map(|record| {
            write_frame(&mut frames, record);
            frames.len()
        });
        (frames, ends)
    }

    #[test]
    fn any_flipped_bit_is_damage_to_its_own_record_alone() {
        let (frames, ends) = frames();
        for bit in 0..8 * frames.len() {
            let mut damaged = frames.clone();
            damaged[bit / 8] ^= 1 << (bit % 8);
            let hit = ends.partition_point(|&end| end <= bit / 8);
            let found: Vec<_> = entries(&damaged).collect();
            assert_eq!(found.len(), 3, "bit {bit}");
            for (place, (entry, record)) in found.iter().zip(RECORDS).enumerate() {
                match *entry {
                    Entry::Damage { topics, is_one } => {
                        assert!(place == hit && is_one && topics.has(record.topic))
                    }
                    _ => assert!(place != hit && *entry == Entry::Record(record), "bit {bit}"),
                }
            }
        }
    }

    #[test]
    fn any_cut_drops_only_the_last_record() {
        let (frames, ends) = frames();
        for length in 0..frames.len() {
            let whole = ends.partition_point(|&end| end <= length);
            let torn = length - whole.checked_sub(1).map_or(0, |last| ends[last]);
            let records = RECORDS[..whole].iter().map(|&record| Entry::Record(record));
            let expected: Vec<_> = records.chain((torn > 0).then_some(Entry::Torn(torn))).collect();
            assert_eq!(entries(&frames[..length]).collect::<Vec<_>>(), expected);
        }
    }
}
