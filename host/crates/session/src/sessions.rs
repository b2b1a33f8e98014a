//! Every session that is known, and which of them an upstream carries.
//!
//! A firm may use one session id and one UUID with several market segments, each with its own numbers,
//! so a session belongs to the upstream that negotiated it. A backup carries on its primary's numbers, and
//! nothing on the wire names that primary: it is found by its state.

use crate::fault::Fault;
use crate::record::{self, FILE_EXTENSION, Record, Store};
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
    /// How the names of its files begin, whichever the upstream.
    fn prefix(&self) -> String {
        format!("{}-{}-", self.label(), self.uuid)
    }

    fn file(&self, upstream: &str) -> String {
        format!("{}{upstream}.{FILE_EXTENSION}", self.prefix())
    }
}

#[derive(Clone)]
enum Known {
    Session(SharedSession),
    /// The name of the primary's file.
    BackupOf(String),
    /// What is wrong with the file.
    Unusable(String),
}

/// The numbers with which a backup takes over, where they are known.
#[derive(Clone, Copy, Default)]
pub struct Numbers {
    pub firm_next: Option<u32>,
    pub exchange_next: Option<u32>,
}

#[derive(Default)]
struct Files {
    by_name: BTreeMap<String, Known>,
    /// By the session's label and its upstream: the names, oldest first.
    negotiated: BTreeMap<(String, String), Vec<String>>,
}

pub struct Sessions {
    files: Mutex<Files>,
    store: Arc<dyn Store>,
}

impl Sessions {
    pub fn new(store: Arc<dyn Store>) -> Self {
        Self { files: Mutex::default(), store }
    }

    fn files(&self) -> MutexGuard<'_, Files> {
        self.files.lock().expect("no thread has panicked halfway through changing the sessions")
    }

    /// Takes a file that an earlier run has left. One that is damaged is refused when its session is established.
    pub fn load(&self, name: &str, bytes: Result<&[u8], String>) {
        let known = bytes.and_then(|bytes| {
            let mut primary = None;
            let note =
                |record| primary = if let Record::BackupOf(name) = record { Some(name) } else { primary };
            record::read(bytes, note).map_err(|damage| damage.to_string())?;
            let own =
                || Session::load(name, bytes, self.store.clone()).map(SharedSession::new).map(Known::Session);
            primary
                .map_or_else(own, |primary| Ok(Known::BackupOf(primary.into())))
                .map_err(|damage| damage.to_string())
        });
        self.files().by_name.insert(name.into(), known.unwrap_or_else(Known::Unusable));
    }

    /// The exchange has accepted a new UUID, whose numbers start at 1.
    pub(crate) fn negotiated(&self, name: SessionName, upstream: &str, is_backup: bool) {
        if !(is_backup && self.files().others(name, upstream).next().is_some()) {
            self.create(name, upstream);
        }
    }

    fn create(&self, name: SessionName, upstream: &str) -> SharedSession {
        let (file, mut files) = (name.file(upstream), self.files());
        if let Some(Known::Session(old)) = files.by_name.get(&file) {
            old.lock().detach();
        }
        let session = Session::load(&file, &[], self.store.clone()).expect("an empty file is sound");
        let (session, Files { by_name, negotiated }) = (SharedSession::new(session), &mut *files);
        by_name.insert(file.clone(), Known::Session(session.clone()));
        let earlier = negotiated.entry((name.label(), upstream.into())).or_default();
        earlier.retain(|other| *other != file);
        earlier.push(file);
        for old in earlier.drain(..earlier.len().saturating_sub(KEPT_PER_UPSTREAM)) {
            by_name
                .insert(old, Known::Unusable("is of a session that several newer ones have followed".into()));
        }
        session
    }

    /// The session that this upstream has negotiated, or has taken over before.
    pub(crate) fn own(&self, name: SessionName, upstream: &str) -> Result<Option<SharedSession>, Fault> {
        self.files().open(&name.file(upstream))
    }

    /// The session that this upstream would carry on if it were a backup.
    pub(crate) fn likeliest(
        &self,
        name: SessionName,
        upstream: &str,
        numbers: Numbers,
    ) -> Result<Option<SharedSession>, Fault> {
        let files = self.files();
        files.likeliest(name, upstream, numbers).map_or(Ok(None), |file| files.open(&file))
    }

    /// For an upstream that says it is a backup: another upstream's session, which it may come to carry.
    pub(crate) fn primary_of(
        &self,
        name: SessionName,
        upstream: &str,
    ) -> Result<Option<SharedSession>, Fault> {
        let known = self.files().by_name.get(&name.file(upstream)).cloned();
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
        let primary = self.files().likeliest(name, upstream, numbers);
        if let Some(primary) = primary.filter(|_| !self.files().by_name.contains_key(&name.file(upstream))) {
            self.files().open(&primary)?;
            self.store.write(&name.file(upstream), 0, &record::file_with(Record::BackupOf(&primary)));
            self.files().by_name.insert(name.file(upstream), Known::BackupOf(primary));
        }
        Ok(self.own(name, upstream)?.unwrap_or_else(|| self.create(name, upstream)))
    }
}

impl Files {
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
        let (prefix, own) = (name.prefix(), name.file(upstream));
        let alike =
            self.by_name.range(prefix.clone()..).take_while(move |(file, _)| file.starts_with(&prefix));
        alike.filter(move |&(file, known)| *file != own && !matches!(known, Known::BackupOf(_)))
    }

    /// A session that the exchange has got further with cannot be the one. Of the rest, it is the one whose
    /// primary has gone, whose numbers are nearest, and whose exchange has been quiet longest, in that order.
    fn likeliest(&self, name: SessionName, upstream: &str, numbers: Numbers) -> Option<String> {
        let ranked = self.others(name, upstream).filter_map(|(file, known)| {
            let Known::Session(session) = known else {
                return Some(((false, u64::MAX, Default::default()), file));
            };
            let session = session.lock();
            let (progress, exchange_next) = (session.progress, session.numbering.exchange_next());
            let of_exchange =
                numbers.exchange_next.map_or(Some(0), |next| next.checked_sub(exchange_next))?;
            let of_firm = numbers.firm_next.map_or(0, |next| next.abs_diff(progress.firm_next));
            Some((
                (progress.is_connected, u64::from(of_exchange) + u64::from(of_firm), progress.last_heard),
                file,
            ))
        });
        ranked.min().map(|(_, file)| file.clone())
    }
}
