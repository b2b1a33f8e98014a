//! A session's rejects, which are kept in memory so that sending one again reads no disk.
//!
//! A reject is mostly zeros. So it is kept as runs, each a count of other bytes, those bytes, and a count of zeros.

use std::collections::VecDeque;

/// The oldest are dropped, a page at a time, so that no more than 256 MiB are kept: over a million rejects.
const PAGE: usize = 1 << 20;
const MOST_PAGES: usize = 256;
const LONGEST_RUN: usize = u8::MAX as usize;

struct Page {
    /// Which of the session's rejects it begins with.
    first: usize,
    bytes: Vec<u8>,
    /// Where each of its rejects begins.
    starts: Vec<u32>,
}

#[derive(Default)]
pub struct Rejects {
    pages: VecDeque<Page>,
    count: usize,
}

impl Rejects {
    pub fn count(&self) -> usize {
        self.count
    }

    pub fn push(&mut self, mut reject: &[u8]) {
        // At worst, every other byte is a zero.
        if self.pages.back().is_none_or(|page| page.bytes.len() + 2 * reject.len() + 2 > PAGE) {
            let bytes = Vec::with_capacity(PAGE);
            let starts = Vec::with_capacity(PAGE / 64);
            self.pages.push_back(Page { first: self.count, bytes, starts });
        }
        self.pages.drain(..self.pages.len().saturating_sub(MOST_PAGES));
        let page = self.pages.back_mut().expect("a page has just been made if there was none");
        page.starts.push(page.bytes.len() as u32);
        while !reject.is_empty() {
            let run = |bytes: &[u8], of_zeros: bool| {
                bytes.iter().take(LONGEST_RUN).take_while(|&&byte| (byte == 0) == of_zeros).count()
            };
            let (others, rest) = reject.split_at(run(reject, false));
            let zeros = run(rest, true);
            page.bytes.push(others.len() as u8);
            page.bytes.extend_from_slice(others);
            page.bytes.push(zeros as u8);
            reject = &rest[zeros..];
        }
        self.count += 1;
    }

    /// Appends a reject, and returns it. `None` if it is no longer kept.
    pub fn copy<'a>(&self, index: usize, out: &'a mut Vec<u8>) -> Option<&'a mut [u8]> {
        assert!(index < self.count, "only a reject that has been made is asked for");
        let page = &self.pages[self.pages.partition_point(|page| page.first <= index).checked_sub(1)?];
        let start = |place: usize| page.starts.get(place).map_or(page.bytes.len(), |&start| start as usize);
        let mut runs = &page.bytes[start(index - page.first)..start(index - page.first + 1)];
        let length = out.len();
        while let Some((&others, rest)) = runs.split_first() {
            let (others, rest) = rest.split_at(others.into());
            out.extend_from_slice(others);
            out.resize(out.len() + usize::from(rest[0]), 0);
            runs = &rest[1..];
        }
        Some(&mut out[length..])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_reject_comes_back_as_it_was_until_its_page_is_dropped() {
        let (mut rng, mut rejects) = (fastrand::Rng::with_seed(523), Rejects::default());
        let mut frame =
            || -> Vec<u8> { (0..rng.usize(..9)).flat_map(|_| vec![rng.u8(..2); rng.usize(..600)]).collect() };
        let frames: Vec<_> = (0..5000).map(|_| frame()).collect();
        frames.iter().for_each(|frame| rejects.push(frame));
        assert!(rejects.pages.len() > 2);
        for (index, frame) in frames.iter().enumerate() {
            assert_eq!(rejects.copy(index, &mut vec![9]).unwrap(), frame);
        }
        rejects.pages.pop_front();
        assert!(rejects.copy(0, &mut Vec::new()).is_none() && rejects.copy(4999, &mut Vec::new()).is_some());
    }
}
