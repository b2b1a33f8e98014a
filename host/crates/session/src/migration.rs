//! Reads a session's own file, of version 1 or 2, as today's records.
//!
//! After the first line, each record of version 2 is its length in two bytes, the same two bytes inverted, the
//! CRC-32 of the length and the content in four, and the content. Version 1 had no inverted length, and its CRC-32
//! was of the content alone. A last record that was cut off is dropped: its reject was never sent.

use crate::record::Record;

const FIRST_LINE_OF_1: &[u8] = b"limitgate session 1\n";
const FIRST_LINE_OF_2: &[u8] = b"limitgate session 2\n";

/// What the next bytes of a file are.
enum Next<'a> {
    /// Its content, and the rest of the file.
    Record(&'a [u8], &'a [u8]),
    End,
    Damage,
}

/// `None` if the file is damaged, or was abandoned for want of room on the disk.
pub fn migrate(file: &[u8]) -> Option<Vec<u8>> {
    let (mut rest, next): (_, fn(&[u8]) -> Next) = match file.split_at_checked(FIRST_LINE_OF_2.len()) {
        Some((FIRST_LINE_OF_1, rest)) => (rest, next_of_version_1),
        Some((FIRST_LINE_OF_2, rest)) => (rest, next_of_version_2),
        _ => return FIRST_LINE_OF_2.starts_with(file).then(Vec::new),
    };
    let mut records = Vec::new();
    loop {
        match next(rest) {
            Next::Record(content, after) => {
                Record::parse(content)?.write(&mut records);
                rest = after;
            }
            Next::End => return Some(records),
            Next::Damage => return None,
        }
    }
}

fn next_of_version_1(bytes: &[u8]) -> Next<'_> {
    let Some((&[low, high, ref sum @ ..], after)) = bytes.split_first_chunk::<6>() else { return Next::End };
    let is_sound = |content: &[u8]| crc32fast::hash(content) == u32::from_le_bytes(*sum);
    match after.split_at_checked(u16::from_le_bytes([low, high]).into()) {
        Some((content, after)) if is_sound(content) => Next::Record(content, after),
        Some(_) => Next::Damage,
        // If the checksum fits a shorter record, the file is whole and the length is what is damaged.
        None if (1..=after.len()).any(|length| is_sound(&after[..length])) => Next::Damage,
        None => Next::End,
    }
}

fn next_of_version_2(bytes: &[u8]) -> Next<'_> {
    let Some((&[low, high, not_low, not_high, ref sum @ ..], after)) = bytes.split_first_chunk::<8>() else {
        return Next::End;
    };
    if [!low, !high] != [not_low, not_high] {
        return Next::Damage;
    }
    let Some((content, after)) = after.split_at_checked(u16::from_le_bytes([low, high]).into()) else {
        return Next::End;
    };
    let mut hasher = crc32fast::Hasher::new();
    hasher.update(&[low, high]);
    hasher.update(content);
    if hasher.finalize() == u32::from_le_bytes(*sum) { Next::Record(content, after) } else { Next::Damage }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::record::read_all;

    const VERSION_1: &[u8] = include_bytes!("../../../tests/samples/093305d/rejects.session");
    const VERSION_2: &[u8] =
        include_bytes!("../../../tests/samples/95cf67c/stopped/journal/sessions/sample.session");

    fn rejects(file: &[u8]) -> Option<usize> {
        let records = migrate(file)?;
        Some(read_all(&records)?.iter().filter(|record| matches!(record, Record::Refused(_))).count())
    }

    #[test]
    fn a_file_of_each_version_migrates_whole() {
        assert_eq!([VERSION_1, VERSION_2].map(rejects), [Some(6), Some(1)]);
    }

    #[test]
    fn any_flipped_bit_is_damage_and_any_cut_drops_only_the_last_record() {
        for at in 0..VERSION_2.len() {
            assert_eq!(rejects(&VERSION_2[..at]), Some(0));
            for bit in 0..8 {
                let mut damaged = VERSION_2.to_vec();
                damaged[at] ^= 1 << bit;
                assert_eq!(migrate(&damaged), None, "bit {bit} of byte {at}");
            }
        }
    }

    #[test]
    fn a_damaged_length_in_version_1_is_found() {
        let mut damaged = VERSION_1.to_vec();
        damaged[FIRST_LINE_OF_1.len() + 1] ^= 0x40;
        assert_eq!(migrate(&damaged), None);
    }
}
