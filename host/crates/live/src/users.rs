//! The names of Unix users, for the audit trail.

use compact_str::{CompactString, ToCompactString};
use nix::unistd::{Uid, User};
use std::collections::BTreeMap;

/// Each is looked up once, since a directory service may be slow.
#[derive(Default)]
pub struct Users(BTreeMap<u32, CompactString>);

impl Users {
    /// A user with no name is given by number.
    pub fn name(&mut self, uid: u32) -> CompactString {
        let look_up = || {
            User::from_uid(Uid::from_raw(uid))
                .ok()
                .flatten()
                .map_or(uid.to_compact_string(), |user| user.name.into())
        };
        self.0.entry(uid).or_insert_with(look_up).clone()
    }
}
