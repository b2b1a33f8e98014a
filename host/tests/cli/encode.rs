//! Encodes CME's messages for tests. `tests/data` checks the decoders against CME's schemas.
#![allow(dead_code, reason = "two test crates each use a part")]

pub const NULL: i64 = i64::MAX;

fn put(bytes: &mut [u8], at: usize, field: &[u8]) {
    bytes[at..at + field.len()].copy_from_slice(field);
}

fn shorts(values: &[usize]) -> Vec<u8> {
    values.iter().flat_map(|&value| (value as u16).to_le_bytes()).collect()
}

pub fn frame(template: usize, body: &[u8]) -> Vec<u8> {
    [&shorts(&[12 + body.len(), 0xcafe, body.len(), template, 8, 5]), body].concat()
}

/// A New Order Single, or with a longer `block` a later version's or a Cancel Replace.
pub fn order(
    template: usize,
    block: usize,
    security: u32,
    sell: bool,
    price: i64,
    qty: u32,
    id: &str,
) -> Vec<u8> {
    let mut body = vec![0; block];
    put(
        &mut body,
        0,
        &[&price.to_le_bytes()[..], &qty.to_le_bytes(), &security.to_le_bytes(), &[1 + u8::from(sell)]]
            .concat(),
    );
    put(&mut body, 41, id.as_bytes());
    frame(template, &body)
}

pub fn cancel(security: u32, id: &str) -> Vec<u8> {
    let mut body = vec![0; 88];
    put(&mut body, 41, id.as_bytes());
    put(&mut body, 82, &security.to_le_bytes());
    frame(516, &body)
}

pub fn packet(sequence: u32, messages: &[Vec<u8>]) -> Vec<u8> {
    [&sequence.to_le_bytes()[..], &[0; 8], &messages.concat()].concat()
}

pub fn message(template: usize, block: usize, body: &[u8]) -> Vec<u8> {
    [&shorts(&[10 + body.len(), block, template, 1, 9]), body].concat()
}

/// A later schema's root block and entries are longer by `growth`, and a second group follows.
pub fn grouped(template: usize, growth: [usize; 2], entries: &[[u8; 32]]) -> Vec<u8> {
    let mut body = [vec![0; 11 + growth[0]], shorts(&[32 + growth[1]]), vec![entries.len() as u8]].concat();
    entries
        .iter()
        .for_each(|entry| body.extend(entry.iter().copied().chain(std::iter::repeat_n(0x31, growth[1]))));
    message(template, 11 + growth[0], &[body, vec![0; 8 * (growth[0] % 2)]].concat())
}

/// `kind` is `0` for a bid and `1` for an offer; `action` is 0 new, 1 change, 2 delete, 3 delete all.
pub fn book_entry(security: u32, kind: u8, action: u8, level: u8, price: i64) -> [u8; 32] {
    let mut entry = [0; 32];
    put(&mut entry, 0, &price.to_le_bytes());
    put(&mut entry, 12, &security.to_le_bytes());
    put(&mut entry, 24, &[level, action, kind]);
    entry
}

/// A book update that makes this the best price of a side, or empties it.
pub fn best(security: u32, sell: bool, price: Option<i64>) -> [u8; 32] {
    book_entry(security, b'0' + u8::from(sell), if price.is_some() { 0 } else { 3 }, 1, price.unwrap_or(NULL))
}

pub fn limits_entry(security: u32, low: i64, high: i64) -> [u8; 32] {
    let mut entry = [0; 32];
    put(&mut entry, 0, &[high.to_le_bytes(), low.to_le_bytes()].concat());
    put(&mut entry, 24, &security.to_le_bytes());
    entry
}

pub fn status(growth: usize, group: &str, security: u32, code: u8) -> Vec<u8> {
    let mut body = vec![0; 30 + growth];
    put(&mut body, 8, group.as_bytes());
    put(&mut body, 20, &security.to_le_bytes());
    body[27] = code;
    message(30, body.len(), &body)
}
