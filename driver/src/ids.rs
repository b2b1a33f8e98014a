//! Places security ids in the card's cuckoo table.

use crate::{Error, Result};
use limitgate_abi::NO_SLOT;
use limitgate_abi::lookup::place;
use limitgate_abi::record::Binding;
use std::collections::HashMap;

/// The host's copy of the lookup.
pub(crate) struct Ids {
    capacity: usize,
    places: HashMap<usize, Binding>,
}

impl Ids {
    pub fn new(capacity: usize) -> Self {
        Self { capacity, places: HashMap::new() }
    }

    /// The writes that bind `security`, in an order that leaves every other id findable throughout.
    pub fn bind(&mut self, security: u32, slot: u16) -> Result<Vec<(usize, Binding)>> {
        let binding = Binding { security: security.into(), slot: slot.into() };
        let homes = [0, 1].map(|way| place(security, way, self.capacity));
        let path = self
            .place_of(security)
            .map(|home| vec![home])
            .or_else(|| homes.into_iter().filter_map(|home| self.path_to_a_gap(home)).min_by_key(Vec::len))
            .ok_or(Error::LookupFull { id: security, loaded: self.places.len() })?;
        let moves = path.windows(2).rev().map(|step| (step[1], self.places[&step[0]]));
        let writes: Vec<_> = moves.chain([(path[0], binding)]).collect();
        self.places.extend(writes.iter().copied());
        Ok(writes)
    }

    /// The write that empties the place of `security`, if it has one.
    pub fn unbind(&mut self, security: u32) -> Option<(usize, Binding)> {
        let place = self.place_of(security)?;
        self.places.remove(&place);
        Some((place, Binding { security: 0, slot: NO_SLOT.into() }))
    }

    fn place_of(&self, security: u32) -> Option<usize> {
        let mut homes = (0..2).map(|way| place(security, way, self.capacity));
        homes.find(|home| self.places.get(home).is_some_and(|held| held.security == u64::from(security)))
    }

    /// Places from `home` to an empty one, each the other home of the id in the place before.
    fn path_to_a_gap(&self, home: usize) -> Option<Vec<usize>> {
        let (mut path, mut at) = (vec![home], home);
        while let Some(held) = self.places.get(&at) {
            at = place(held.security as u32, 1 - at % 2, self.capacity);
            if path.contains(&at) {
                return None;
            }
            path.push(at);
        }
        Some(path)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn find(card: &HashMap<usize, Binding>, id: u32) -> Option<u64> {
        let held = [0, 1].into_iter().filter_map(|way| card.get(&place(id, way, 1024)));
        held.filter(|b| b.security == u64::from(id)).map(|b| b.slot).next()
    }

    #[test]
    fn a_table_full_of_ids_fits_and_none_goes_missing_while_others_move() {
        let mut rng = fastrand::Rng::with_seed(1);
        let sets: [Vec<u32>; 3] = [
            (5000..6024).collect(),
            (0..1024).map(|i| 42_000_000 + i * 64).collect(),
            (0..1024).map(|_| rng.u32(..)).collect(),
        ];
        for set in sets {
            let (mut ids, mut card) = (Ids::new(1024), HashMap::new());
            for (slot, &id) in set.iter().enumerate() {
                for (place, binding) in ids.bind(id, slot as u16).unwrap() {
                    if let Some(old) = card.insert(place, binding) {
                        assert_eq!(find(&card, old.security as u32), Some(old.slot));
                    }
                }
            }
            assert!(set.iter().enumerate().all(|(slot, &id)| find(&card, id) == Some(slot as u64)));
            assert_eq!(ids.bind(set[7], 0).unwrap().len(), 1, "binding again rewrites in place");
        }
    }

    #[test]
    fn too_many_ids_are_an_error() {
        let mut ids = Ids::new(4);
        assert!(matches!(
            (0..17).try_for_each(|id| ids.bind(id, 0).map(drop)),
            Err(Error::LookupFull { .. })
        ));
    }
}
