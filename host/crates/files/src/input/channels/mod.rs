//! CME's `config.xml`.

use crate::input::stream::Stream;
use crate::input::stream::identify;
use limitgate_globex::channels::Channels;
use limitgate_records::{Error, Result};

pub fn read(stream: Stream) -> Result<Channels> {
    let name = stream.name.clone();
    if let Some(cause) = identify::misplaced(&stream.head).filter(|_| !identify::is_markup(&stream.head)) {
        return Err(Error::at_line(&name, 1, cause));
    }
    Channels::parse(&String::from_utf8_lossy(&stream.whole()?))
        .map_err(|error| Error::at_line(&name, error.line, error.cause))
}
