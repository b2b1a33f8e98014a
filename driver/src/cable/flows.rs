//! Which of the flows in a card's cable are iLink sessions, and which are feeds.

use limitgate_abi::wire::{self, allowed};
use std::fmt;
use std::net::{Ipv4Addr, SocketAddrV4};
use std::ops::RangeInclusive;
use std::str::FromStr;

/// An iLink session. It is written `FIRM[:PORT]=EXCHANGE:PORT`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Session {
    /// Port 0 stands for any.
    pub firm: SocketAddrV4,
    /// Where the firm connects to.
    pub exchange: SocketAddrV4,
}

impl Session {
    /// Whether one connection could be of both.
    pub fn overlaps(&self, other: &Self) -> bool {
        let ports = [self.firm.port(), other.firm.port()];
        (self.exchange, self.firm.ip()) == (other.exchange, other.firm.ip())
            && (ports[0] == ports[1] || ports.contains(&0))
    }
}

impl FromStr for Session {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let read = |(firm, exchange): (&str, &str)| {
            let any_port = || firm.parse().map(|address| SocketAddrV4::new(address, 0));
            Some(Self { firm: firm.parse().or_else(|_| any_port()).ok()?, exchange: exchange.parse().ok()? })
        };
        let session = text.split_once('=').and_then(read).filter(|session| session.exchange.port() != 0);
        session.ok_or("give FIRM[:PORT]=EXCHANGE:PORT in IPv4, such as 192.0.2.10=198.51.100.1:9000")
    }
}

impl fmt::Display for Session {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self.firm.port() {
            0 => write!(out, "{}={}", self.firm.ip(), self.exchange),
            _ => write!(out, "{}={}", self.firm, self.exchange),
        }
    }
}

/// Where the exchange takes orders. It is written `ADDRESS/BITS[:LOWEST-HIGHEST]`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct OrderNetwork {
    address: Ipv4Addr,
    /// How many of an address's first bits must match; 32 at the most.
    bits: u32,
    ports: RangeInclusive<u16>,
}

impl OrderNetwork {
    /// Every port of the smallest network that holds the sessions' exchange addresses. With no
    /// sessions, that is every address.
    pub fn around(sessions: &[Session]) -> Self {
        let address = sessions.first().map_or(Ipv4Addr::UNSPECIFIED, |session| *session.exchange.ip());
        let shared =
            |session: &Session| (address.to_bits() ^ session.exchange.ip().to_bits()).leading_zeros();
        Self { address, bits: sessions.iter().map(shared).min().unwrap_or(0), ports: 0..=u16::MAX }
    }
}

impl FromStr for OrderNetwork {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (network, ports) = text.split_once(':').unwrap_or((text, "0-65535"));
        let (lowest, highest) = ports.split_once('-').unwrap_or((ports, ports));
        let read = |(address, bits): (&str, &str)| {
            let ports = lowest.parse().ok()?..=highest.parse().ok()?;
            Some(Self { address: address.parse().ok()?, bits: bits.parse().ok()?, ports })
        };
        let found = network.split_once('/').and_then(read);
        found
            .filter(|network| network.bits <= 32 && !network.ports.is_empty())
            .ok_or("give ADDRESS/BITS[:LOWEST-HIGHEST] in IPv4, such as 198.51.100.0/24:9000-9099")
    }
}

/// A kind of frame that the firm may send only if it is named.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Allowed(u32);

impl FromStr for Allowed {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let found = allowed::ALL.iter().find(|kind| kind.name.eq_ignore_ascii_case(text));
        found.map(|kind| Self(kind.value as u32)).ok_or("give ipv6, udp, ip or ethernet")
    }
}

/// All that a card is told of its cable.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Flows {
    sessions: Vec<Session>,
    pub(super) feeds: Vec<SocketAddrV4>,
    order_network: OrderNetwork,
    /// What else the firm may send. It is nothing at first.
    pub allowed: Vec<Allowed>,
    /// How many rewritten orders each session may send before its connection is cut.
    pub rewrites: u16,
}

type Registers = Vec<(usize, u32)>;

const NOWHERE: SocketAddrV4 = SocketAddrV4::new(Ipv4Addr::UNSPECIFIED, 0);

fn halves(low: u16, high: u16) -> u32 {
    u32::from(high) << 16 | u32::from(low)
}

impl Flows {
    /// What `rewrites` is at first.
    pub const USUAL_REWRITES: u16 = 100;

    /// `feeds` are the A and the B feed of each channel in turn; one with port 0 is left out. TCP to
    /// `order_network` is dropped unless it is of one of the sessions. The error says what is wrong.
    pub fn new(
        sessions: Vec<Session>,
        feeds: Vec<SocketAddrV4>,
        order_network: OrderNetwork,
    ) -> Result<Self, String> {
        for (index, session) in sessions.iter().enumerate() {
            if let Some(other) = sessions[..index].iter().find(|other| other.overlaps(session)) {
                return Err(format!(
                    "the sessions {other} and {session} cannot be told apart; give each its own port at the firm"
                ));
            }
        }
        Ok(Self { sessions, feeds, order_network, allowed: Vec::new(), rewrites: Self::USUAL_REWRITES })
    }

    /// In the order of their places on the card.
    pub fn sessions(&self) -> &[Session] {
        &self.sessions
    }

    /// Each register of the session at this place, and its value.
    pub(super) fn session_registers(&self, place: usize) -> Registers {
        let Session { firm, exchange } =
            self.sessions.get(place).copied().unwrap_or(Session { firm: NOWHERE, exchange: NOWHERE });
        vec![
            (wire::SESSION_FIRM, firm.ip().to_bits()),
            (wire::SESSION_EXCHANGE, exchange.ip().to_bits()),
            (wire::SESSION_PORTS, halves(exchange.port(), firm.port())),
        ]
    }

    pub(super) fn feed_registers(&self, place: usize) -> Registers {
        let feed = self.feeds.get(place).unwrap_or(&NOWHERE);
        vec![(wire::FEED_ADDRESS, feed.ip().to_bits()), (wire::FEED_PORT, feed.port().into())]
    }

    /// The last two narrow what is dropped.
    pub(super) fn other_registers(&self) -> Registers {
        let OrderNetwork { address, bits, ports } = &self.order_network;
        vec![
            (wire::ALLOWED, self.allowed.iter().fold(0, |all, kind| all | kind.0)),
            (wire::ORDER_NETWORK, address.to_bits()),
            (wire::ORDER_MASK, u32::MAX.checked_shl(32 - bits).unwrap_or(0)),
            (wire::ORDER_PORTS, halves(*ports.start(), !ports.end())),
        ]
    }
}
