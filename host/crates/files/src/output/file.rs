//! An output that appears whole or not at all.

use limitgate_records::resolved;
use limitgate_records::trail_header::is_trail;
use limitgate_records::{Error, Result};
use std::fs::{self, File, Permissions, TryLockError};
use std::io::{self, Read, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use tempfile::TempPath;

const LONGEST_FIRST_ROW: u64 = 1 << 17;

pub struct Output {
    name: String,
    sink: Box<dyn Write>,
    /// The file being written, and the one that it will replace.
    pending: Option<(TempPath, PathBuf)>,
    /// Text not yet written; [`spill`](Self::spill) after adding to it.
    pub buffer: Vec<u8>,
}

pub fn is_standard(path: &Path) -> bool {
    path == Path::new("-")
}

/// No output may take the place of a server's audit trail, whether or not the server still runs.
fn spare_trail(path: &Path) -> Result<()> {
    let Some(file) = path.is_file().then(|| File::open(path).ok()).flatten() else { return Ok(()) };
    let mut start = Vec::new();
    (&file)
        .take(LONGEST_FIRST_ROW)
        .read_to_end(&mut start)
        .map_err(|error| Error::failure(path.display(), error))?;
    let cause = match file.try_lock_shared() {
        Err(TryLockError::WouldBlock) => "a running server is writing this file",
        _ if is_trail(&start) => "this is a server's audit trail",
        _ => return Ok(()),
    };
    Err(Error::input(format!("{cause}, so it is not overwritten; name another file")).at(path.display()))
}

/// A file that others may read as it grows.
pub fn growing(path: &Path) -> Result<File> {
    spare_trail(path)?;
    File::create(path).map_err(|error| Error::writing(path.display(), error))
}

impl Output {
    /// `-` is standard output. A device or a pipe is written directly.
    pub fn create(path: &Path) -> Result<Self> {
        let name = if is_standard(path) { "standard output".into() } else { path.display().to_string() };
        spare_trail(path)?;
        let open = || -> io::Result<(Box<dyn Write>, _)> {
            let old = fs::metadata(path).ok();
            if is_standard(path) {
                return Ok((Box::new(io::stdout()), None));
            } else if old.as_ref().is_some_and(|old| !old.is_file()) {
                return Ok((Box::new(File::options().write(true).open(path)?), None));
            }
            let target = resolved(path);
            let folder = target.parent().unwrap_or(Path::new("."));
            fs::metadata(folder)?;
            let temporary = tempfile::Builder::new()
                .prefix(".limitgate")
                .permissions(Permissions::from_mode(0o666))
                .tempfile_in(folder)?;
            old.map_or(Ok(()), |old| temporary.as_file().set_permissions(old.permissions()))?;
            let (file, temporary) = temporary.into_parts();
            Ok((Box::new(file), Some((temporary, target))))
        };
        let (sink, pending) = open().map_err(|error| Error::writing(&name, error))?;
        Ok(Self { name, sink, pending, buffer: Vec::new() })
    }

    #[inline]
    pub fn spill(&mut self) -> Result<()> {
        if self.buffer.len() < 1 << 16 { Ok(()) } else { self.flush() }
    }

    pub fn flush(&mut self) -> Result<()> {
        let written = self.sink.write_all(&self.buffer).and_then(|()| self.sink.flush());
        self.buffer.clear();
        written.map_err(|error| Error::writing(&self.name, error))
    }

    /// Puts the files in their places, once every one of them has been written.
    pub fn finish_all(outputs: impl IntoIterator<Item = Self>) -> Result<()> {
        let mut outputs: Vec<_> = outputs.into_iter().collect();
        outputs.iter_mut().try_for_each(Self::flush)?;
        outputs
            .iter()
            .filter_map(|output| output.pending.as_ref())
            .try_for_each(|(_, target)| spare_trail(target))?;
        outputs.into_iter().try_for_each(|Self { name, pending, .. }| match pending {
            Some((temporary, target)) => {
                temporary.persist(target).map_err(|failed| Error::writing(name, failed.error))
            }
            None => Ok(()),
        })
    }
}
