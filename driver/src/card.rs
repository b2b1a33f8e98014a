//! The card's protocol.
//!
//! PCIe writes are posted, and only a read is sure to come after them (the kernel's
//! `Documentation/driver-api/device-io.rst`). So every operation here ends with a read.

use crate::ids::Ids;
use crate::{Bus, Error, Result};
use limitgate_abi::record::{Answer, Binding, Capacity, Entry, Event, Notice, Report, Status, WireLimits};
use limitgate_abi::{IDENTITY, LEASE_CLOCKS, VERSION, control, feature, kind, reg, wire};
use std::collections::{BTreeMap, BTreeSet};
use std::time::{Duration, Instant};

const TIMEOUT: Duration = Duration::from_millis(500);
/// The most that one poll counts against `TIMEOUT`: a host that was paused is no dead card.
const LONGEST_POLL: Duration = Duration::from_millis(20);
/// The most reports or notices taken in one call, so that a busy card cannot hold the host.
const DRAIN: usize = 4096;

/// The first version of the image that has `STORE_WIRE`, `GAP_WAIT` and `SILENCE`. It ignores what later ones add.
const OLDEST_VERSION: u32 = 0x0001_0001;

/// What a slot holds. With no limits of its own, the wire is judged by the entry's.
type Contents = (Entry, Option<WireLimits>);

/// What a card says of itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Identity {
    /// Major in the high half, minor in the low.
    pub version: u32,
    /// Slots in its table.
    pub capacity: usize,
    /// The iLink front end is built.
    pub ilink: bool,
    /// The MDP front end is built.
    pub mdp: bool,
    /// The hash of the Verilog that it was built from.
    pub source_hash: u64,
    /// Its clock.
    pub clock_khz: u32,
}

/// The card's counters, each named as its register is.
pub type Counters = Vec<(&'static str, u32)>;

/// A card whose identity has been checked.
pub struct Card<B> {
    bus: B,
    identity: Identity,
    generation: u16,
    sent: u8,
    /// What has been put in force.
    loaded: BTreeMap<u16, Contents>,
    /// Slots in which the spare bank may differ from `loaded`, after a load that failed.
    unfinished: BTreeSet<u16>,
    pub(crate) ids: Ids,
    /// `None` unless the image has Ethernet ports.
    pub(crate) cable: Option<Capacity>,
}

impl<B: Bus> Card<B> {
    /// Checks that `bus` leads to a card of a known version. Writes nothing.
    pub fn open(mut bus: B) -> Result<Self> {
        match bus.read(reg::ID)? {
            IDENTITY => {}
            u32::MAX => return Err(Error::Gone),
            other => return Err(Error::Foreign(other)),
        }
        let version = bus.read(reg::VERSION)?;
        if version >> 16 != VERSION >> 16 {
            return Err(Error::Version { major: version >> 16, minor: version & 0xffff });
        }
        if version < OLDEST_VERSION {
            return Err(Error::NoWireLimits);
        }
        let capacity = bus.read(reg::CAPACITY)? as usize;
        if !capacity.is_power_of_two() || capacity > 1 << 15 {
            return Err(Error::Implausible("an impossible capacity"));
        }
        let features = bus.read(reg::FEATURES)?;
        let identity = Identity {
            version,
            capacity,
            ilink: features as usize & feature::ILINK != 0,
            mdp: features as usize & feature::MDP != 0,
            source_hash: u64::from(bus.read(reg::HASH_HIGH)?) << 32 | u64::from(bus.read(reg::HASH_LOW)?),
            clock_khz: bus.read(reg::CLOCK_KHZ)?,
        };
        let cable = match bus.read(wire::ID)? {
            wire::IDENTITY => {
                Some(Capacity::from_words([bus.read(wire::CAPACITY)?, bus.read(wire::CAPACITY + 4)?]))
            }
            other if other >> 8 == wire::IDENTITY >> 8 => return Err(Error::OtherCablePath(other as u8)),
            _ => None,
        };
        let mut card = Self {
            bus,
            identity,
            generation: 0,
            sent: 0,
            loaded: BTreeMap::new(),
            unfinished: BTreeSet::new(),
            ids: Ids::for_image(capacity, cable),
            cable,
        };
        card.read_counts()?;
        Ok(card)
    }

    /// What the card said of itself.
    pub fn identity(&self) -> Identity {
        self.identity
    }

    /// The bus, for a testbench.
    pub fn bus(&mut self) -> &mut B {
        &mut self.bus
    }

    /// The card's condition.
    pub fn status(&mut self) -> Result<Status> {
        Ok(Status::from_words([self.read_alive(reg::STATUS)?]))
    }

    /// Reads every counter.
    pub fn counters(&mut self) -> Result<Counters> {
        let counters =
            reg::ALL.iter().filter(|register| (reg::PASSED..=reg::FEED_FAULTS).contains(&register.value));
        let values = counters.map(|register| Ok((register.name, self.bus.read(register.value)?))).collect();
        self.status().and(values)
    }

    /// Closes the gate and wipes it. An owner starts with this: only then are both banks known.
    pub fn clear(&mut self) -> Result<()> {
        self.bus.write(reg::LEASE, 0)?;
        self.control(control::CLEAR)?;
        self.wait("wiping its table", |card| Ok(card.status()?.ready.then_some(())))?;
        self.loaded.clear();
        self.unfinished.clear();
        self.ids = Ids::for_image(self.identity.capacity, self.cable);
        self.read_counts()
    }

    /// Puts these entries in force at one instant, once they have read back as written, and
    /// judges their standing quotes again. A slot may appear only once.
    ///
    /// The front ends' prices are compared with the same limits, which is right only for a display
    /// factor of 1. If the load fails before its commit, none of it ever takes effect.
    pub fn load(&mut self, entries: &[(u16, Entry)]) -> Result<()> {
        self.load_contents(entries.iter().map(|&(slot, entry)| (slot, (entry, None))).collect())
    }

    /// As [`load`](Self::load), with each entry's limits in the wire's units too.
    pub fn load_with_wire_limits(&mut self, entries: &[(u16, Entry, WireLimits)]) -> Result<()> {
        let contents = |&(slot, entry, wire): &(u16, Entry, WireLimits)| {
            (slot, (entry, Some(wire).filter(|wire| (wire.low, wire.high) != (entry.low, entry.high))))
        };
        self.load_contents(entries.iter().map(contents).collect())
    }

    fn load_contents(&mut self, updates: Vec<(u16, Contents)>) -> Result<()> {
        let capacity = self.identity.capacity;
        if let Some(&(slot, _)) = updates.iter().find(|(slot, _)| usize::from(*slot) >= capacity) {
            return Err(Error::Slot { slot, capacity });
        }
        self.restore_spare_bank()?;
        self.unfinished.extend(updates.iter().map(|&(slot, _)| slot));
        updates.iter().try_for_each(|&(slot, contents)| self.stage(slot, contents))?;
        let leaders = updates.iter().map(|(_, (entry, _))| entry).filter(|entry| entry.leads);
        self.bus.write(reg::COMMIT, leaders.fold(0, |hold, entry| hold | 1 << entry.group))?;
        self.loaded.extend(updates.iter().copied());
        self.generation = self.generation.wrapping_add(1);
        self.wait(
            "a commit",
            |card| Ok((card.status()?.generation as u16 == card.generation).then_some(())),
        )?;
        updates.iter().try_for_each(|&(slot, _)| self.rejudge(slot).map(drop))?;
        // The old bank is now the spare, and must be ready for the next commit.
        self.restore_spare_bank()
    }

    /// Makes the spare bank the same as the live one.
    fn restore_spare_bank(&mut self) -> Result<()> {
        while let Some(&slot) = self.unfinished.first() {
            self.stage(slot, self.loaded.get(&slot).copied().unwrap_or_default())?;
            self.unfinished.remove(&slot);
        }
        Ok(())
    }

    /// Sends one event through the host's port, and waits for its answer.
    pub fn send(&mut self, event: Event) -> Result<Answer> {
        let [low, high, word, _] = event.words();
        if event.kind <= kind::QUOTE as u64 {
            self.write_data(&[low, high])?;
        }
        self.bus.write(reg::SEND, word)?;
        self.sent = self.sent.wrapping_add(1);
        let answer = self.wait("an event", |card| {
            let answer = card.answer()?;
            Ok((answer.count as u8 == card.sent).then_some(answer))
        })?;
        self.check_generation(answer.generation).map(|()| answer)
    }

    /// Appends the lock reports that are waiting. If any were lost, every loaded slot is reported.
    pub fn reports(&mut self, into: &mut Vec<Report>) -> Result<()> {
        for _ in 0..DRAIN {
            let status = self.own_status()?;
            if status.reports_lost {
                self.control(control::RESET_REPORTS)?;
                for slot in self.loaded.keys().copied().collect::<Vec<_>>() {
                    into.extend(self.rejudge(slot)?);
                }
            } else if status.report {
                into.push(Report::from_words([self.read_alive(reg::REPORT)?]));
                self.control(control::NEXT_REPORT)?;
            } else {
                break;
            }
        }
        Ok(())
    }

    /// Appends the exchange's notices that are waiting, and says whether any were lost.
    pub fn notices(&mut self, into: &mut Vec<Notice>) -> Result<bool> {
        for _ in 0..DRAIN {
            let status = self.own_status()?;
            if status.notice {
                let notice = Notice::from_words(self.read_words(reg::NOTICE0)?);
                self.control(control::NEXT_NOTICE)?;
                into.push(notice);
            } else if status.notices_lost {
                return self.control(control::RESET_NOTICES).map(|()| true);
            } else {
                break;
            }
        }
        Ok(false)
    }

    /// Lets the gate stay open for this long, up to 2^42 clocks, unless it is renewed.
    pub fn lease(&mut self, time: Duration) -> Result<()> {
        self.bus.write(reg::LEASE, self.time_units(time))?;
        self.own_status().map(drop)
    }

    /// Sets how long the MDP front end waits for the other feed to supply a missing packet, and how
    /// long both feeds may be silent before that is a gap. Zero turns either off.
    pub fn time_feed(&mut self, gap_wait: Duration, silence: Duration) -> Result<()> {
        self.bus.write(reg::GAP_WAIT, self.time_units(gap_wait))?;
        self.bus.write(reg::SILENCE, self.time_units(silence))?;
        self.own_status().map(drop)
    }

    fn time_units(&self, time: Duration) -> u32 {
        let units = time.as_micros() * u128::from(self.identity.clock_khz) / 1000 / u128::from(LEASE_CLOCKS);
        u32::try_from(units).unwrap_or(u32::MAX)
    }

    /// Throws the kill switch.
    pub fn kill(&mut self) -> Result<()> {
        self.bus.write(reg::KILL, 1)?;
        self.wait("the kill switch", |card| Ok(card.status()?.killed.then_some(())))
    }

    /// Releases the kill switch.
    pub fn release(&mut self) -> Result<()> {
        self.control(control::RELEASE)
    }

    /// Sends the front ends' messages for CME's `security` id to `slot`.
    pub fn bind(&mut self, security: u32, slot: u16) -> Result<()> {
        let writes = self.ids.bind(security, slot)?;
        self.write_bindings(writes)
    }

    /// Forgets a security id, and frees its place.
    pub fn unbind(&mut self, security: u32) -> Result<()> {
        let write = self.ids.unbind(security);
        self.write_bindings(write)
    }

    pub(crate) fn write_bindings(
        &mut self,
        writes: impl IntoIterator<Item = (usize, Binding)>,
    ) -> Result<()> {
        for (place, binding) in writes {
            self.write_data(&binding.words())?;
            self.bus.write(reg::BIND, place as u32)?;
        }
        self.own_status().map(drop)
    }

    /// Declares the locks right again after a fault in the feed, whose next packet is `sequence`.
    pub fn restore(&mut self, sequence: u32) -> Result<()> {
        self.bus.write(reg::RESTORE, sequence)?;
        self.own_status().map(drop)
    }

    /// Writes a slot of the spare bank, and reads it back.
    fn stage(&mut self, slot: u16, (entry, wire): Contents) -> Result<()> {
        self.write_data(&entry.words())?;
        self.bus.write(reg::STORE, slot.into())?;
        if let Some(wire) = wire {
            self.write_data(&wire.words())?;
            self.bus.write(reg::STORE_WIRE, slot.into())?;
        }
        self.send(Event { kind: kind::PEEK as u64, slot: slot.into(), ..Event::default() })?;
        let wire = wire.unwrap_or(WireLimits { low: entry.low, high: entry.high });
        let is_sound = self.read_words(reg::READBACK0)? == entry.words()
            && self.read_words(reg::WIRE_READBACK0)? == wire.words();
        if is_sound { Ok(()) } else { self.status().and(Err(Error::Readback(slot))) }
    }

    fn rejudge(&mut self, slot: u16) -> Result<[Report; 2]> {
        let slot = slot.into();
        let mut side = |sell| {
            let answer = self.send(Event { kind: kind::REJUDGE as u64, sell, slot, ..Event::default() })?;
            Ok(Report { locked: answer.locked, sell, slot, ..Report::default() })
        };
        Ok([side(false)?, side(true)?])
    }

    fn read_counts(&mut self) -> Result<()> {
        self.generation = self.status()?.generation as u16;
        self.sent = self.answer()?.count as u8;
        Ok(())
    }

    /// The status of a card that nothing else has reset or loaded.
    fn own_status(&mut self) -> Result<Status> {
        let status = self.status()?;
        self.check_generation(status.generation).map(|()| status)
    }

    fn check_generation(&self, found: u64) -> Result<()> {
        match found as u16 {
            found if found == self.generation => Ok(()),
            found => Err(Error::Generation { expected: self.generation, found }),
        }
    }

    fn control(&mut self, code: usize) -> Result<()> {
        self.bus.write(reg::CONTROL, code as u32)?;
        self.status().map(drop)
    }

    fn answer(&mut self) -> Result<Answer> {
        Ok(Answer::from_words([self.read_alive(reg::ANSWER)?, 0]))
    }

    /// Reads a register that has a bit fixed at zero. A read that no device answers is all ones.
    pub(crate) fn read_alive(&mut self, offset: usize) -> Result<u32> {
        match self.bus.read(offset)? {
            u32::MAX => Err(Error::Gone),
            value => Ok(value),
        }
    }

    pub(crate) fn read_words<const N: usize>(&mut self, first: usize) -> Result<[u32; N]> {
        let mut words = [0; N];
        self.bus.read_many(first, &mut words)?;
        Ok(words)
    }

    fn write_data(&mut self, words: &[u32]) -> Result<()> {
        self.bus.write_many(&(reg::DATA0..).step_by(4).zip(words.iter().copied()).collect::<Vec<_>>())
    }

    fn wait<T>(
        &mut self,
        what: &'static str,
        mut poll: impl FnMut(&mut Self) -> Result<Option<T>>,
    ) -> Result<T> {
        let mut waited = Duration::ZERO;
        while waited < TIMEOUT {
            let start = Instant::now();
            if let Some(found) = poll(self)? {
                return Ok(found);
            }
            waited += start.elapsed().clamp(Duration::from_nanos(100), LONGEST_POLL);
        }
        Err(Error::Timeout(what))
    }
}
