//! Makes the first log of a journal's folder, with all that an earlier release has kept there: version 1 of the
//! accounts' log, a file for each session, and the spools of both. Those go only once the new log is safe.

use super::log_disk::LogDisk;
use super::spools::Spool;
use super::trail_file::TrailFile;
use limitgate_records::resolved;
use limitgate_risk::version_1::{self, Migrated};
use limitgate_risk::{Event, Harm, Ledger, Products};
use limitgate_storage::{Beginning, FIRST_LINE, KeptSession};
use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Read};
use std::path::Path;
use tracing::{error, info};

const SESSIONS: &str = "sessions";
const EXTENSION: &str = "session";

/// By name. `None` if some of its bytes are lost.
type Files = BTreeMap<String, Option<Vec<u8>>>;

fn or_default_if_missing<T: Default>(outcome: io::Result<T>) -> io::Result<T> {
    match outcome {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(T::default()),
        outcome => outcome,
    }
}

fn spool_of(folder: &Path) -> io::Result<Option<Spool>> {
    if folder.try_exists()? { Spool::find(&resolved(folder).join(EXTENSION)) } else { Ok(None) }
}

/// Does nothing if the log at `path` is already of this version, or of no version that is known.
pub fn create_log(journal: &Path, path: &Path, id: u64, products: &Products) -> io::Result<()> {
    let mut start = Vec::new();
    or_default_if_missing(File::open(path).and_then(|file| file.take(64).read_to_end(&mut start)))?;
    if start.starts_with(FIRST_LINE.as_bytes()) {
        return Ok(());
    }
    let folder = path.parent().expect("it is in a folder of its own");
    let accounts_spool = spool_of(folder)?;
    let has_accounts = start.starts_with(version_1::FIRST_LINE) || accounts_spool.is_some();
    if !has_accounts && folder.try_exists()? {
        return Ok(());
    }
    let sessions_folder = journal.join(SESSIONS);
    let sessions_spool = spool_of(&sessions_folder)?;
    let beginning = Beginning {
        ledger: if has_accounts {
            old_ledger(path, accounts_spool.as_ref(), products)?
        } else {
            Ledger::default()
        },
        sessions: old_sessions(&sessions_folder, sessions_spool.as_ref())?,
    };
    limitgate_storage::create(LogDisk::open(path)?, id, &beginning)?;
    if has_accounts || !beginning.sessions.is_empty() {
        info!(event = "accounts", "what an earlier release has kept is now in {}", path.display());
    }
    for spool in [accounts_spool, sessions_spool].into_iter().flatten() {
        spool.remove()?;
    }
    or_default_if_missing(fs::remove_dir_all(sessions_folder))
}

/// A record of a spool is an offset in eight bytes, a file's name and a zero, and the file's bytes from that offset.
fn apply_spool(files: &mut Files, spool: Option<&Spool>) {
    for record in spool.iter().flat_map(|spool| &spool.records) {
        let Some((offset, rest)) = record.split_first_chunk() else { continue };
        let Some((name, bytes)) = memchr::memchr(0, rest).map(|end| (&rest[..end], &rest[end + 1..])) else {
            continue;
        };
        let offset = u64::from_le_bytes(*offset) as usize;
        let file = files.entry(String::from_utf8_lossy(name).into()).or_insert(Some(Vec::new()));
        let kept = if offset == 0 { Some(Vec::new()) } else { file.take() };
        *file = kept.filter(|kept| offset <= kept.len()).map(|mut kept| {
            kept.truncate(offset);
            kept.extend_from_slice(bytes);
            kept
        });
    }
}

fn old_ledger(path: &Path, spool: Option<&Spool>, products: &Products) -> io::Result<Ledger> {
    let on_disk = or_default_if_missing(fs::read(path))?;
    let mut files = Files::from([("log".into(), Some(on_disk.clone()))]);
    apply_spool(&mut files, spool);
    let whole = files.remove("log").flatten();
    let Migrated { mut ledger, run, is_damaged } =
        version_1::migrate(products.clone(), whole.as_ref().unwrap_or(&on_disk));
    let boot = fs::read_to_string("/proc/sys/kernel/random/boot_id")?;
    let cure = "give each account's positions with limitgate risk positions --load";
    if is_damaged || whole.is_none() {
        let copy = path.with_extension("damaged");
        or_default_if_missing(fs::copy(path, &copy))?;
        ledger.apply(&Event::Harmed(Harm::Damaged(None).into()));
        error!(
            event = "accounts",
            "{} is damaged, and is kept as {}; every account is killed; {cure}",
            path.display(),
            copy.display()
        );
    } else if run != "stopped" && run != boot.trim() {
        ledger.apply(&Event::Harmed(Harm::EndLost.into()));
        error!(event = "accounts", "{}; {cure}", limitgate_storage::Trouble::EndLost);
    }
    Ok(ledger)
}

fn old_sessions(folder: &Path, spool: Option<&Spool>) -> io::Result<BTreeMap<String, KeptSession>> {
    let mut files = Files::new();
    for entry in or_default_if_missing(fs::read_dir(folder).map(Vec::from_iter))? {
        let entry = entry?;
        // Version 1 had a link to the session that was negotiated first, which says nothing of a backup.
        if entry.path().extension() == Some(EXTENSION.as_ref()) && !entry.file_type()?.is_symlink() {
            files.insert(entry.file_name().to_string_lossy().into(), Some(fs::read(entry.path())?));
        }
    }
    apply_spool(&mut files, spool);
    let began = jiff::Timestamp::now().as_second();
    let keep = |(name, file): (String, Option<Vec<u8>>)| {
        (name, KeptSession { began, records: file.as_deref().and_then(limitgate_session::migrate) })
    };
    Ok(files.into_iter().map(keep).collect())
}

/// Adds the rows that the trail's spool has, which are already text.
pub fn empty_trail_spool(trail: &mut TrailFile) -> io::Result<()> {
    let Some(spool) = Spool::find(&resolved(&trail.path))? else { return Ok(()) };
    let text = spool.records.concat();
    let done = trail.resume(spool.note, &text)?;
    trail.append(&text[done..])?;
    trail.sync();
    spool.remove()
}
