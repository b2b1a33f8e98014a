//! CME's `config.xml`: each channel's feeds, and the security groups of its products.

use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};
use std::net::{IpAddr, SocketAddr};

/// What a feed carries.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FeedKind {
    /// Every change as it happens. Only this kind has one sequence of numbers for the whole week.
    Incremental,
    /// A loop of each instrument's state.
    Snapshot,
    /// A loop of each instrument's definition.
    Definitions,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Feed {
    pub address: SocketAddr,
    pub kind: FeedKind,
    /// Its type and its side as the file gives them, such as `IA`.
    pub name: String,
}

impl Feed {
    /// Whether it is the loop of each order's state, which the gate has no use for.
    pub fn is_by_order(&self) -> bool {
        self.name.starts_with("SMBO")
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Channel {
    pub id: u32,
    pub label: String,
    /// Its UDP feeds, A and B alike.
    pub feeds: Vec<Feed>,
    /// Each product's code, with one of its security groups.
    pub groups: Vec<(String, String)>,
}

impl Channel {
    /// CME keeps options on channels of their own, and says so in the label.
    pub fn is_for_options(&self) -> bool {
        self.label.contains("Option") && !self.label.contains("Futures")
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Channels(pub Vec<Channel>);

#[derive(Debug, thiserror::Error)]
#[error("{cause}")]
pub struct Error {
    pub line: u64,
    pub cause: String,
}

/// A `<connection>`, as far as it has been read.
#[derive(Default)]
struct Connection {
    kind: Option<FeedKind>,
    name: String,
    ip: String,
    port: String,
}

#[derive(Default)]
struct Parser {
    channels: Vec<Channel>,
    product: String,
    connection: Connection,
    text: String,
    depth: usize,
}

impl Channels {
    pub fn parse(text: &str) -> Result<Self, Error> {
        let (mut reader, mut parser) = (Reader::from_str(text), Parser::default());
        reader.config_mut().expand_empty_elements = true;
        parser.read(&mut reader).map(|()| Self(parser.channels)).map_err(|cause| {
            let read = &text.as_bytes()[..text.len().min(reader.buffer_position() as usize)];
            Error { line: 1 + memchr::memchr_iter(b'\n', read).count() as u64, cause }
        })
    }

    /// The channel that is sent to this address, and what the feed carries.
    pub fn find(&self, address: SocketAddr) -> Option<(u32, FeedKind)> {
        self.0.iter().find_map(|channel| {
            Some((channel.id, channel.feeds.iter().find(|feed| feed.address == address)?.kind))
        })
    }

    /// The channel of a security group, if the file gives just one.
    pub fn carrying(&self, group: &str) -> Option<u32> {
        let mut channels = self.0.iter().filter(|channel| channel.groups.iter().any(|(_, own)| own == group));
        channels.next().filter(|_| channels.next().is_none()).map(|channel| channel.id)
    }

    /// The security group of a product's futures or of its options, if the file gives just one.
    pub fn group_of(&self, product: &str, options: bool) -> Option<&str> {
        let channels = self.0.iter().filter(|channel| channel.label.contains("Option") == options);
        let mut groups = channels.flat_map(|channel| &channel.groups).filter(|(code, _)| code == product);
        let (_, first) = groups.next()?;
        groups.all(|(_, other)| other == first).then_some(first)
    }
}

fn attribute(element: &BytesStart, name: &str) -> Result<String, String> {
    let found = element.try_get_attribute(name).map_err(|error| error.to_string())?;
    Ok(found.map(|found| found.value.trim().to_owned()).unwrap_or_default())
}

impl Parser {
    fn read(&mut self, reader: &mut Reader<&[u8]>) -> Result<(), String> {
        loop {
            match reader.read_event().map_err(|error| format!("this is not sound XML: {error}"))? {
                Event::Start(element) => self.open(&element)?,
                Event::Text(text) => self.text += text.trim(),
                Event::End(element) => self.close(element.name().as_ref())?,
                Event::Eof if self.depth > 0 => return Err("the file is truncated; download it again".into()),
                Event::Eof if self.channels.is_empty() => {
                    return Err("there is no <channel>; give CME's config.xml".into());
                }
                Event::Eof => return Ok(()),
                _ => {}
            }
        }
    }

    fn channel(&mut self) -> Result<&mut Channel, String> {
        self.channels.last_mut().ok_or_else(|| "this element must be inside a <channel>".into())
    }

    fn open(&mut self, element: &BytesStart) -> Result<(), String> {
        self.depth += 1;
        self.text.clear();
        match element.name().as_ref() {
            "channel" => {
                let id = attribute(element, "id")?
                    .parse()
                    .map_err(|_| "a channel's id must be a number, such as 310")?;
                self.channels.push(Channel { id, label: attribute(element, "label")?, ..Channel::default() });
            }
            "product" => self.product = attribute(element, "code")?,
            "group" if !self.channels.is_empty() => {
                let pair = (self.product.clone(), attribute(element, "code")?);
                self.channel()?.groups.push(pair);
            }
            "connection" => self.connection = Connection::default(),
            "type" => {
                let feed_type = attribute(element, "feed-type")?;
                self.connection.name.insert_str(0, &feed_type);
                self.connection.kind = match feed_type.as_str() {
                    "I" => Some(FeedKind::Incremental),
                    "S" | "SMBO" => Some(FeedKind::Snapshot),
                    "N" => Some(FeedKind::Definitions),
                    _ => None,
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn close(&mut self, name: &str) -> Result<(), String> {
        self.depth = self.depth.saturating_sub(1);
        match (name, self.connection.kind) {
            ("ip", _) => self.connection.ip = std::mem::take(&mut self.text),
            ("feed", _) => self.connection.name += &self.text,
            ("port", _) => self.connection.port = std::mem::take(&mut self.text),
            ("connection", Some(kind)) => {
                let address =
                    self.connection.ip.parse::<IpAddr>().ok().zip(self.connection.port.parse().ok());
                let address: SocketAddr = address
                    .ok_or("this feed needs an <ip> and a <port>, such as 239.0.0.1 and 14310")?
                    .into();
                if self
                    .channels
                    .iter()
                    .flat_map(|channel| &channel.feeds)
                    .any(|feed| feed.address == address && feed.kind != kind)
                {
                    return Err(format!(
                        "{address} is given to two kinds of feed, which could not be told apart"
                    ));
                }
                let name = std::mem::take(&mut self.connection.name);
                self.channel()?.feeds.push(Feed { address, kind, name });
            }
            _ => {}
        }
        Ok(())
    }
}
