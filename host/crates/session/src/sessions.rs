//! Every session that is known, and which of them an upstream carries.
//!
//! A firm may use one session id and one UUID with several market segments, each with its own numbers,
//! so a session belongs to the upstream that negotiated it. A backup carries on its primary's numbers, and
//! nothing on the wire names that primary: it is found by its state.

use crate::fault::Fault;
use crate::record::{Record, Store, read_all};
use crate::session::Session;
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard};

/// Of the sessions that a firm has negotiated with one upstream since the start, this many stay in memory.
const KEPT_PER_UPSTREAM: usize = 4;

/// Only a primary and its backup share a session, so the lock is all but never waited for.
#[derive(Clone)]
pub struct SharedSession(Arc<Mutex<Session>>);

impl SharedSession {
    pub fn new(session: Session) -> Self {
        Self(Arc::new(Mutex::new(session)))
    }

    #[inline]
    pub fn lock(&self) -> MutexGuard<'_, Session> {
        self.0.lock().expect("no thread has panicked halfway through changing the numbering")
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct SessionName {
    pub session: [u8; 3],
    pub firm: [u8; 5],
    pub uuid: u64,
}

impl SessionName {
    /// The session id and the firm id, with any byte that is no letter or digit spelt out.
    pub fn label(&self) -> String {
        let bytes = self.session.iter().chain(&self.firm).filter(|&&byte| byte != 0);
        bytes
            .map(
                |&byte| {
                    if byte.is_ascii_alphanumeric() {
                        char::from(byte).into()
                    } else {
                        format!("%{byte:02x}")
                    }
                },
            )
            .collect()
    }
}

impl SessionName {
    /// How its names in the store begin, whichever the upstream.
    fn prefix(&self) -> String {
        format!("{}-{}-", self.label(), self.uuid)
    }

    /// The ledger knows the stream by this too, so it must be the same in every release.
    fn stored_as(&self, upstream: &str) -> String {
        format!("{}{upstream}.session", self.prefix())
    }
}

#[derive(Clone)]
enum Known {
    Session(SharedSession),
    /// The primary's name in the store.
    BackupOf(String),
    /// Why its numbering is not known.
    Unusable(&'static str),
}

/// The numbers with which a backup takes over, where they are known.
#[derive(Clone, Copy, Default)]
pub struct Numbers {
    pub firm_next: Option<u32>,
    pub exchange_next: Option<u32>,
}

#[derive(Default)]
struct Index {
    by_name: BTreeMap<String, Known>,
    /// By the session's label and its upstream: the names, oldest first.
    negotiated: BTreeMap<(String, String), Vec<String>>,
}

pub struct Sessions {
    index: Mutex<Index>,
    store: Arc<dyn Store>,
}

impl Sessions {
    pub fn new(store: Arc<dyn Store>) -> Self {
        Self { index: Mutex::default(), store }
    }

    fn index(&self) -> MutexGuard<'_, Index> {
        self.index.lock().expect("no thread has panicked halfway through changing the sessions")
    }

    /// Takes what an earlier run has stored. A session that has lost records is refused when it is established.
    pub fn load(&self, name: &str, records: Option<&[u8]>) {
        let known = match records.and_then(read_all).as_deref() {
            Some(&[Record::BackupOf(primary)]) => Known::BackupOf(primary.into()),
            Some(records) => {
                Known::Session(SharedSession::new(Session::load(name, records, self.store.clone())))
            }
            None => Known::Unusable("has lost records, to damage or for want of room on the disk"),
        };
        self.index().by_name.insert(name.into(), known);
    }

    /// The exchange has accepted a new UUID, whose numbers start at 1.
    pub(crate) fn negotiated(&self, name: SessionName, upstream: &str, is_backup: bool) {
        if !(is_backup && self.index().others(name, upstream).next().is_some()) {
            self.create(name, upstream);
        }
    }

    fn create(&self, name: SessionName, upstream: &str) -> SharedSession {
        let stored = name.stored_as(upstream);
        let mut index = self.index();
        if let Some(Known::Session(old)) = index.by_name.get(&stored) {
            old.lock().detach();
        }
        self.store.begin(&stored, &[]);
        let session = SharedSession::new(Session::load(&stored, &[], self.store.clone()));
        let Index { by_name, negotiated } = &mut *index;
        by_name.insert(stored.clone(), Known::Session(session.clone()));
        let earlier = negotiated.entry((name.label(), upstream.into())).or_default();
        earlier.retain(|other| *other != stored);
        earlier.push(stored);
        for old in earlier.drain(..earlier.len().saturating_sub(KEPT_PER_UPSTREAM)) {
            by_name.insert(old, Known::Unusable("is of a session that several newer ones have followed"));
        }
        session
    }

    /// The session that this upstream has negotiated, or has taken over before.
    pub(crate) fn own(&self, name: SessionName, upstream: &str) -> Result<Option<SharedSession>, Fault> {
        self.index().open(&name.stored_as(upstream))
    }

    /// The name that an earlier session has if it came through here, even if its numbering is lost.
    pub(crate) fn name_of_earlier(&self, name: SessionName, upstream: &str) -> String {
        let index = self.index();
        let own = name.stored_as(upstream);
        match index.by_name.get(&own) {
            Some(Known::BackupOf(primary)) => primary.clone(),
            Some(_) => own,
            None => index.likeliest(name, upstream, Numbers::default()).unwrap_or(own),
        }
    }

    /// The session that this upstream would carry on if it were a backup.
    pub(crate) fn likeliest(
        &self,
        name: SessionName,
        upstream: &str,
        numbers: Numbers,
    ) -> Result<Option<SharedSession>, Fault> {
        let index = self.index();
        index.likeliest(name, upstream, numbers).map_or(Ok(None), |stored| index.open(&stored))
    }

    /// For an upstream that says it is a backup: another upstream's session, which it may come to carry.
    pub(crate) fn primary_of(
        &self,
        name: SessionName,
        upstream: &str,
    ) -> Result<Option<SharedSession>, Fault> {
        let known = self.index().by_name.get(&name.stored_as(upstream)).cloned();
        match known {
            Some(Known::BackupOf(_)) => self.own(name, upstream),
            Some(_) => Ok(None),
            None => self.likeliest(name, upstream, Numbers::default()),
        }
    }

    /// The session that this upstream carries from now on. One that is new here starts with no rejects.
    pub(crate) fn take_over(
        &self,
        name: SessionName,
        upstream: &str,
        numbers: Numbers,
    ) -> Result<SharedSession, Fault> {
        let primary = self.index().likeliest(name, upstream, numbers);
        if let Some(primary) =
            primary.filter(|_| !self.index().by_name.contains_key(&name.stored_as(upstream)))
        {
            self.index().open(&primary)?;
            let mut record = Vec::new();
            Record::BackupOf(&primary).write(&mut record);
            self.store.begin(&name.stored_as(upstream), &record);
            self.index().by_name.insert(name.stored_as(upstream), Known::BackupOf(primary));
        }
        Ok(self.own(name, upstream)?.unwrap_or_else(|| self.create(name, upstream)))
    }
}

impl Index {
    fn open(&self, name: &str) -> Result<Option<SharedSession>, Fault> {
        let name = if let Some(Known::BackupOf(primary)) = self.by_name.get(name) { primary } else { name };
        match self.by_name.get(name) {
            Some(Known::Session(session)) => Ok(Some(session.clone())),
            Some(Known::Unusable(cause)) => Err(Fault::NumberingLost(format!("{name} {cause}"))),
            Some(Known::BackupOf(_)) | None => Ok(None),
        }
    }

    /// The sessions of this name that other upstreams have negotiated.
    fn others(&self, name: SessionName, upstream: &str) -> impl Iterator<Item = (&String, &Known)> {
        let prefix = name.prefix();
        let own = name.stored_as(upstream);
        let alike =
            self.by_name.range(prefix.clone()..).take_while(move |(stored, _)| stored.starts_with(&prefix));
        alike.filter(move |&(stored, known)| *stored != own && !matches!(known, Known::BackupOf(_)))
    }

    /// A session that the exchange has got further with cannot be the one. Of the rest, it is the one whose
    /// primary has gone, whose numbers are nearest, and whose exchange has been quiet longest, in that order.
    fn likeliest(&self, name: SessionName, upstream: &str, numbers: Numbers) -> Option<String> {
        let ranked = self.others(name, upstream).filter_map(|(stored, known)| {
            let Known::Session(session) = known else {
                return Some(((false, u64::MAX, Default::default()), stored));
            };
            let session = session.lock();
            let progress = session.progress;
            let exchange_next = session.numbering.exchange_next();
            let of_exchange =
                numbers.exchange_next.map_or(Some(0), |next| next.checked_sub(exchange_next))?;
            let of_firm = numbers.firm_next.map_or(0, |next| next.abs_diff(progress.firm_next));
            Some((
                (progress.is_connected, u64::from(of_exchange) + u64::from(of_firm), progress.last_heard),
                stored,
            ))
        });
        ranked.min().map(|(_, stored)| stored.clone())
    }
}
