//! A server's settings in TOML. Each key is the name of a flag, which the caller knows.

use crate::input::stream::Stream;
use limitgate_records::{Error, Result};
use toml::de::{DeTable, DeValue};

const VERSION: &str = "1";
const LARGEST: usize = 1 << 20;

#[derive(Debug, PartialEq)]
pub enum Value {
    Switch(bool),
    /// Each as it would be typed after the flag.
    Words(Vec<String>),
}

#[derive(Debug, PartialEq)]
pub struct Setting {
    /// With hyphens, though it may have been written with underscores.
    pub key: String,
    pub value: Value,
    pub line: u64,
}

pub fn read(stream: Stream) -> Result<Vec<Setting>> {
    let name = stream.name.clone();
    let text = String::from_utf8_lossy(&stream.whole()?).replace("\r\n", "\n").replace('\r', "\n");
    if text.len() > LARGEST {
        return Err(Error::input("a file of settings may have at most 1 MiB").at(name));
    }
    let line_of =
        |at: usize| 1 + memchr::memchr_iter(b'\n', &text.as_bytes()[..at.min(text.len())]).count() as u64;
    let table = DeTable::parse(&text).map_err(|error| {
        let cause = format!("this is not sound TOML: {}; write key = \"value\"", error.message());
        Error::at_line(&name, line_of(error.span().map_or(0, |span| span.start)), cause)
    })?;
    let mut entries: Vec<_> = table.get_ref().iter().collect();
    entries.sort_by_key(|(key, _)| key.span().start);
    let mut settings: Vec<Setting> = Vec::new();
    for (key, value) in entries {
        let (line, key) = (line_of(key.span().start), key.get_ref().replace('_', "-"));
        let fault = |cause: &str| Error::at_line(&name, line, format!("{key} {cause}"));
        let value = match value.get_ref() {
            DeValue::Boolean(is_on) => Some(Value::Switch(*is_on)),
            DeValue::Array(items) => {
                items.iter().map(|item| word(item.get_ref())).collect::<Option<_>>().map(Value::Words)
            }
            other => word(other).map(|word| Value::Words(vec![word])),
        };
        let value = value.ok_or_else(|| {
            fault("must be text, a whole number, true or false, or a list; there are no sections")
        })?;
        match key.as_str() {
            "version" if value == Value::Words(vec![VERSION.into()]) => {}
            "version" => return Err(fault("must be 1; a later one needs a later limitgate")),
            _ if settings.iter().any(|earlier| earlier.key == key) => {
                return Err(fault("is given twice; keep one"));
            }
            _ => settings.push(Setting { key, value, line }),
        }
    }
    Ok(settings)
}

fn word(value: &DeValue) -> Option<String> {
    match value {
        DeValue::String(text) => Some(text.to_string()),
        DeValue::Integer(number) => Some(number.to_string()),
        DeValue::Datetime(time) => Some(time.to_string()),
        _ => None,
    }
}
