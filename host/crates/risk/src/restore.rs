//! Writes the whole state as a log, and reads a log back.

use crate::account::Account;
use crate::contracts::{ContractId, Products, Stake};
use crate::ids::{AccountId, StreamId};
use crate::orders::{Orders, Working};
use crate::record::{BATCH_HEADER, FIRST_LINE, FORMAT, Log, Record};
use crate::risk::Risk;
use crate::stream::Stream;
use foldhash::HashMap;
use std::borrow::Cow;

/// No real log has an order in a later place, and a damaged one must not take all memory.
const MOST_PLACES: u32 = 1 << 24;

#[derive(Debug, PartialEq, thiserror::Error)]
pub enum Unreadable {
    #[error("it is of a later version; run the release that wrote it")]
    Newer,
    #[error("it is damaged")]
    Damaged,
}

impl Risk {
    /// The start of a new log, which stands alone. [`take_changes`](Self::take_changes) gives what follows it.
    pub fn begin_log(&mut self) -> Vec<u8> {
        let empty = || Log(Some(Vec::with_capacity(1 << 16)));
        let mut log = empty();
        log.add(|| Record::Day(self.day, self.contracts.year));
        log.add(|| Record::Run(Cow::Borrowed(&self.run)));
        log.add(|| Record::Settings(Cow::Borrowed(&self.settings)));
        log.add(|| Record::Opening(self.opening));
        for (account, id) in self.accounts.iter().zip(0..) {
            log.add(|| Record::Account(AccountId(id), Cow::Borrowed(&account.standing)));
        }
        for (contract, id) in
            self.contracts.all.iter_mut().zip(0..).filter(|(contract, _)| !contract.holdings.is_empty())
        {
            contract.is_logged = true;
            log.add(|| Record::Contract(id, Cow::Borrowed(&contract.name)));
            let stakes = contract.holdings.iter().filter(|holding| holding.stake != Stake::default());
            stakes.for_each(|holding| log.add(|| Record::Holding(id, holding.account, holding.stake)));
        }
        for (stream, id) in self.streams.iter().zip((0..).map(StreamId)) {
            log.add(|| Record::Stream(id, Cow::Borrowed(&stream.progress)));
            stream.requests.iter().for_each(|request| log.add(|| Record::Sent(id, Cow::Borrowed(request))));
        }
        self.orders.iter().for_each(|(id, order)| log.add(|| Record::Order(id.place, Cow::Borrowed(order))));
        for (fills, is_old) in self.fills.iter().zip([false, true]) {
            fills.iter().for_each(|(&hash, &traded)| log.add(|| Record::Fill(hash, traded, is_old)));
        }
        let mut bytes = FIRST_LINE.as_bytes().to_vec();
        log.end_batch(|batch| bytes.extend_from_slice(batch));
        // No later batch needs the room that the whole state took.
        self.log = empty();
        bytes
    }

    /// Gives `append` all that has changed since the last call, if anything has and a log has been begun.
    #[inline]
    pub fn take_changes(&mut self, append: impl FnOnce(&[u8])) {
        self.log.end_batch(append);
    }

    /// A note that the caller keeps in the log, such as of how its run has ended.
    pub fn run(&self) -> &str {
        &self.run
    }

    pub fn set_run(&mut self, run: &str) {
        self.run = run.into();
        self.log.add(|| Record::Run(Cow::Borrowed(run)));
    }

    /// A last batch that is cut short is left out, since nothing was sent on the strength of it.
    /// The accounts have no limits until they are given them again.
    pub fn restore(products: Products, log: &[u8]) -> Result<Self, Unreadable> {
        let unknown = if log.starts_with(FORMAT.as_bytes()) && log.len() > FIRST_LINE.len() {
            Unreadable::Newer
        } else {
            Unreadable::Damaged
        };
        let mut rest = log.strip_prefix(FIRST_LINE.as_bytes()).ok_or(unknown)?;
        let mut reading = Reading {
            risk: Self::new(products),
            contracts: HashMap::default(),
            orders: Vec::new(),
            serial: 0,
        };
        let mut has_start = false;
        while let Some((&[a, b, c, d, sum @ ..], after)) = rest.split_first_chunk::<BATCH_HEADER>()
            && let Some((mut batch, after)) =
                after.split_at_checked(u32::from_le_bytes([a, b, c, d]) as usize)
        {
            if crc32fast::hash(batch) != u32::from_le_bytes(sum) {
                return Err(Unreadable::Damaged);
            }
            while !batch.is_empty() {
                let (record, after) = postcard::take_from_bytes(batch).map_err(|_| Unreadable::Damaged)?;
                reading.take(record).ok_or(Unreadable::Damaged)?;
                batch = after;
            }
            (rest, has_start) = (after, true);
        }
        let Reading { mut risk, orders, serial, .. } = reading;
        risk.orders = Orders::restored(orders, serial);
        risk.recount();
        risk.route_streams();
        if has_start { Ok(risk) } else { Err(Unreadable::Damaged) }
    }
}

struct Reading {
    risk: Risk,
    /// By their numbers in the log.
    contracts: HashMap<ContractId, ContractId>,
    orders: Vec<Option<Working>>,
    serial: u32,
}

impl Reading {
    fn account(&self, id: AccountId) -> Option<AccountId> {
        self.risk.accounts.get(id.0 as usize).and(Some(id))
    }

    fn stream(&mut self, id: StreamId) -> Option<&mut Stream> {
        self.risk.streams.get_mut(id.0 as usize)
    }

    /// `None` if the record names something that the log has not.
    fn take(&mut self, record: Record) -> Option<()> {
        let risk = &mut self.risk;
        match record {
            Record::Day(start, year) => {
                risk.fills = [HashMap::default(), std::mem::take(&mut risk.fills[0])];
                risk.day = start;
                risk.contracts.set_year(year);
            }
            Record::Run(run) => risk.run = run.into(),
            Record::Settings(settings) => risk.settings = settings.into_owned(),
            Record::Opening(fingerprint) => risk.opening = fingerprint,
            Record::Contract(id, name) => drop(self.contracts.insert(id, risk.contracts.find(&name))),
            Record::Account(id, standing) if id.0 as usize == risk.accounts.len() => {
                risk.accounts.push(Account::new(standing.into_owned()))
            }
            Record::Account(id, standing) => {
                risk.accounts.get_mut(id.0 as usize)?.standing = standing.into_owned()
            }
            Record::Holding(contract, account, stake) => {
                let (contract, account) = (*self.contracts.get(&contract)?, self.account(account)?);
                let place = self.risk.hold(account, contract);
                self.risk.contracts[contract].holdings[place].stake = stake;
            }
            Record::Order(place @ ..MOST_PLACES, order) => {
                let order = Working {
                    contract: *self.contracts.get(&order.contract)?,
                    account: self.account(order.account)?,
                    ..order.into_owned()
                };
                order.stream.map_or(Some(()), |stream| self.stream(stream).map(drop))?;
                self.serial = self.serial.max(order.serial);
                self.orders.resize(self.orders.len().max(place as usize + 1), None);
                self.orders[place as usize] = Some(order);
            }
            Record::Order(..) => return None,
            Record::Gone(place) => *self.orders.get_mut(place as usize)? = None,
            Record::Stream(id, progress) => {
                let mut progress = progress.into_owned();
                let unseen = progress.unseen.iter_mut().map(|unseen| (&mut unseen.contract, unseen.account));
                for (contract, account) in
                    unseen.chain(progress.early.iter_mut().map(|early| (&mut early.contract, early.account)))
                {
                    *contract = self.account(account).and(self.contracts.get(contract).copied())?;
                }
                if id.0 as usize == self.risk.streams.len() {
                    self.risk.streams.push(Stream::default());
                }
                self.stream(id)?.progress = progress;
            }
            Record::Heard(id, next) => self.stream(id)?.progress.next = next,
            Record::Sent(id, request) => {
                self.serial = self.serial.max(request.asked.order().map_or(0, |order| order.serial));
                self.stream(id)?;
                self.risk.await_answer(id, request.into_owned());
            }
            Record::Answered(id, place) => drop(self.stream(id)?.requests.remove(place as usize)?),
            Record::Fill(hash, traded, is_old) => drop(risk.fills[usize::from(is_old)].insert(hash, traded)),
        }
        Some(())
    }
}
