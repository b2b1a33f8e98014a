//! What the log holds.

/// The kind of a record, which its reader goes by. Damage to a record leaves those of other topics whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Topic(pub(crate) u8);

impl Topic {
    pub(crate) const COUNT: usize = 8;
    /// The log's own, for the first and the last record of a file.
    pub(crate) const OWN: Self = Self(0);

    /// It is from 1 to 7.
    pub const fn new(number: u8) -> Self {
        assert!(number > 0 && (number as usize) < Self::COUNT);
        Self(number)
    }
}

/// A set of topics, with a bit for each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Topics(pub u8);

impl Topics {
    pub const NONE: Self = Self(0);
    pub const ALL: Self = Self(u8::MAX);

    pub const fn with(self, topic: Topic) -> Self {
        Self(self.0 | 1 << topic.0)
    }

    pub const fn has(self, topic: Topic) -> bool {
        self.0 & 1 << topic.0 != 0
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Record<'a> {
    pub topic: Topic,
    /// How far the ring had got with it.
    pub position: u64,
    pub bytes: &'a [u8],
}
