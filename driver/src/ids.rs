//! Places security ids in the card's cuckoo table.

use crate::{Error, Result};
use limitgate_abi::NO_SLOT;
use limitgate_abi::lookup::place;
use limitgate_abi::record::{Binding, Capacity};
use std::collections::HashMap;

type Writes = Vec<(usize, Binding)>;

/// The host's copy of the lookup.
pub(crate) struct Ids {
    capacity: usize,
    places: HashMap<usize, Binding>,
    /// In an image with Ethernet ports, each id needs one of these indices.
    free_indices: Option<Vec<u16>>,
    /// There, the ids that have been bound since these were last taken.
    pub newly_bound: Vec<u32>,
}

impl Ids {
    fn new(capacity: usize) -> Self {
        Self { capacity, places: HashMap::new(), free_indices: None, newly_bound: Vec::new() }
    }

    pub fn for_image(slots: usize, cable: Option<Capacity>) -> Self {
        let Some(count) = cable.map(|cable| 1_u16 << cable.ids) else { return Self::new(slots) };
        Self { free_indices: Some((0..count).rev().collect()), ..Self::new(count.into()) }
    }

    pub fn binding(&self, security: u32) -> Option<Binding> {
        self.places.get(&self.place_of(security)?).copied()
    }

    /// The write that changes the binding of `security`, if it has one and that is a change.
    pub fn change(
        &mut self,
        security: u32,
        change: impl FnOnce(Binding) -> Binding,
    ) -> Option<(usize, Binding)> {
        let place = self.place_of(security)?;
        let changed = change(self.places[&place]);
        (self.places.insert(place, changed) != Some(changed)).then_some((place, changed))
    }

    /// The writes that bind `security`, in an order that leaves every other id findable throughout.
    pub fn bind(&mut self, security: u32, slot: u16) -> Result<Writes> {
        let writes = match self.place_of(security) {
            Some(place) => vec![(place, Binding { slot: slot.into(), ..self.places[&place] })],
            None => self
                .add(security, slot)
                .ok_or(Error::LookupFull { id: security, loaded: self.places.len() })?,
        };
        self.places.extend(writes.iter().copied());
        self.newly_bound.extend(self.free_indices.as_ref().map(|_| security));
        Ok(writes)
    }

    fn add(&mut self, security: u32, slot: u16) -> Option<Writes> {
        let homes = [0, 1].map(|way| place(security, way, self.capacity));
        let path = homes.into_iter().filter_map(|home| self.path_to_a_gap(home)).min_by_key(Vec::len)?;
        let index = self.free_indices.as_mut().map_or(Some(0), Vec::pop)?.into();
        let binding = Binding { security: security.into(), slot: slot.into(), index, ..Binding::default() };
        let moves = path.windows(2).rev().map(|step| (step[1], self.places[&step[0]]));
        Some(moves.chain([(path[0], binding)]).collect())
    }

    /// The write that empties the place of `security`, if it has one.
    pub fn unbind(&mut self, security: u32) -> Option<(usize, Binding)> {
        let place = self.place_of(security)?;
        let index = self.places.remove(&place)?.index as u16;
        self.free_indices.iter_mut().for_each(|free| free.push(index));
        Some((place, Binding { slot: NO_SLOT.into(), ..Binding::default() }))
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
    fn the_alveo_holds_as_many_ids_as_it_says_and_no_more() {
        let mut rng = fastrand::Rng::with_seed(2);
        for set in
            [(42_000_000..).take(1 << 15).collect::<Vec<u32>>(), (0..1 << 15).map(|_| rng.u32(..)).collect()]
        {
            let mut ids = Ids::for_image(1024, Some(Capacity { ids: 15, ..Capacity::default() }));
            set.iter().for_each(|&id| _ = ids.bind(id, 0).unwrap());
            assert!(ids.bind(7, 0).is_err() && ids.unbind(set[9]).is_some());
            assert_eq!(ids.bind(7, 0).unwrap().last().unwrap().1.index, 9);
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
