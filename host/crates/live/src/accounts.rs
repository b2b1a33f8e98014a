//! The accounts of a live server, with the log that carries them over a restart.

use crate::private;
use crate::store::{Files, Folder};
use limitgate_engine::firm::{Accounts, LogWriter};
use limitgate_records::{Error, Result};
use limitgate_risk::{Position, Products, Risk, RiskLimits, Unreadable};
use std::io::{ErrorKind, Write};
use std::path::Path;
use std::sync::Arc;
use std::{fs, io};

const FOLDER: &str = "accounts";
const LOG: &str = "log";
/// The note of a run that has written all its changes. Any other has the id of the machine's boot.
const STOPPED: &str = "stopped";

pub struct KeptAccounts {
    pub(crate) accounts: Arc<Accounts>,
    /// What the server begins with.
    pub(crate) limits: RiskLimits,
    pub(crate) opening: Option<Vec<Position>>,
    /// Why the positions that were kept cannot be believed, if they cannot.
    pub(crate) doubt: Option<String>,
    folder: Option<Folder>,
}

fn read_log(folder: &Path) -> io::Result<Files> {
    match fs::read(folder.join(LOG)) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(Files::new()),
        read => Ok([(LOG.into(), Ok(read?))].into()),
    }
}

impl KeptAccounts {
    /// The log is kept in the journal's folder, if there is one.
    pub fn open(
        journal: Option<&Path>,
        products: Products,
        limits: RiskLimits,
        opening: Option<Vec<Position>>,
    ) -> Result<Self> {
        let (folder, mut files) =
            journal.map(|journal| Folder::open(journal, FOLDER, read_log)).transpose()?.unzip();
        let log = files.as_mut().and_then(|files| files.remove(LOG)?.ok());
        let path = journal.unwrap_or(Path::new("")).join(FOLDER).join(LOG);
        let boot = fs::read_to_string("/proc/sys/kernel/random/boot_id")
            .map_err(|error| Error::failure("cannot read the id of this boot", error))?;
        let (mut risk, doubt) = match log.as_ref().map(|log| (log, Risk::restore(products.clone(), log))) {
            None => (Risk::new(products), None),
            Some((_, Ok(risk))) => {
                let has_lost_its_end = ![STOPPED, boot.trim()].contains(&risk.run());
                (risk, has_lost_its_end.then(|| "the machine stopped while the server ran, so the last orders may not have been kept".into()))
            }
            Some((_, Err(cause @ Unreadable::Newer))) => return Err(Error::input(cause).at(path.display())),
            Some((log, Err(cause))) => {
                let copy = path.with_extension("damaged");
                private::options()
                    .truncate(true)
                    .open(&copy)
                    .and_then(|mut file| file.write_all(log))
                    .map_err(|error| Error::writing(copy.display(), error))?;
                (
                    Risk::new(products),
                    Some(format!("{}: {cause}, and is kept as {}", path.display(), copy.display())),
                )
            }
        };
        // The doubt goes into the new log with its very first write.
        if doubt.is_some() {
            risk.lose_all_positions(&limits);
        }
        risk.reserve();
        risk.set_run(boot.trim());
        let writer = folder.as_ref().map(Folder::store).map(|store| {
            Box::new(move |offset: u64, bytes: &[u8]| store.write(LOG, offset, bytes)) as LogWriter
        });
        Ok(Self { accounts: Accounts::new(risk, writer).into(), limits, opening, doubt, folder })
    }

    /// Why the log is not up to date, if it is not.
    pub(crate) fn fault(&self) -> Option<String> {
        self.folder.as_ref()?.fault()
    }

    /// No order may be judged after this.
    pub(crate) fn finish(&mut self) {
        self.accounts.hold().set_run(STOPPED);
        self.folder = None;
    }
}
