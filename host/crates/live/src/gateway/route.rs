//! Listens for a firm on one address, and joins each of its connections to the exchange.

use super::board::Board;
use super::counts::Counts;
use super::files::{NoStore, SessionFiles};
use super::judge::BoardJudge;
use super::link::Link;
use super::peer::Peer;
use crate::trail::TrailSender;
use limitgate_records::{Error, Result};
use limitgate_session::{Relay, Sessions};
use mio::net::{TcpListener, TcpStream};
use mio::{Events, Interest, Poll, Token, Waker};
use std::io::{self, ErrorKind};
use std::net::SocketAddr;
use std::path::Path;
use std::str::FromStr;
use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};
use tracing::{error, info, warn};

/// A session has one connection, but the next may come before the last is seen to be dead.
const MOST_LINKS: usize = 8;
/// A link's two sockets have the tokens of twice its place, and of one more.
const LISTENER: Token = Token(2 * MOST_LINKS);
const WAKER: Token = Token(2 * MOST_LINKS + 1);
/// How soon accepting is tried again after it has failed, as for want of file descriptors.
const ACCEPT_RETRY: Duration = Duration::from_millis(100);

/// Where a firm connects, and where its connection is carried to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Route {
    pub listen: SocketAddr,
    pub upstream: SocketAddr,
}

impl FromStr for Route {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let addresses =
            text.split_once('=').and_then(|(a, b)| a.trim().parse().ok().zip(b.trim().parse().ok()));
        let (listen, upstream): (SocketAddr, SocketAddr) = addresses.ok_or(
            "give LISTEN=UPSTREAM, each an IP address and a port, such as 127.0.0.1:9000=192.0.2.1:9000",
        )?;
        let is_here =
            upstream.ip() == listen.ip() || (listen.ip().is_unspecified() && upstream.ip().is_loopback());
        match upstream.port() {
            _ if upstream.ip().is_unspecified() => Err("the upstream needs the exchange's address"),
            0 => Err("the upstream needs the exchange's port"),
            port if port == listen.port() && is_here => Err("the gateway would connect to itself"),
            _ => Ok(Self { listen, upstream }),
        }
    }
}

pub struct RouteState {
    /// With the port that was bound.
    pub route: Route,
    pub counts: Arc<Counts>,
}

/// What the routes' threads look at when they are woken.
#[derive(Default)]
struct Wishes {
    must_stop: AtomicBool,
    /// How often every connection has been asked to be dropped.
    cuts: AtomicU64,
}

/// Every route of a server. Dropping this ends their connections.
#[derive(Default)]
pub struct Gateways {
    routes: Vec<RouteState>,
    /// Until the threads start.
    listeners: Vec<TcpListener>,
    threads: Vec<(Waker, JoinHandle<()>)>,
    wishes: Arc<Wishes>,
    /// `None` if no journal is kept.
    files: Option<SessionFiles>,
}

impl Gateways {
    /// Claims the addresses. Sessions are kept in the journal's folder, if there is one.
    pub fn bind(routes: &[Route], journal: Option<&Path>) -> Result<Self> {
        let mut gateways = Self::default();
        for &route in routes {
            let bound =
                TcpListener::bind(route.listen).and_then(|listener| Ok((listener.local_addr()?, listener)));
            let (listen, listener) =
                bound.map_err(|error| Error::failure(format!("cannot listen on {}", route.listen), error))?;
            gateways.routes.push(RouteState { route: Route { listen, ..route }, counts: Arc::default() });
            gateways.listeners.push(listener);
        }
        gateways.files = journal.filter(|_| !routes.is_empty()).map(SessionFiles::open).transpose()?;
        Ok(gateways)
    }

    pub fn routes(&self) -> &[RouteState] {
        &self.routes
    }

    /// Why the sessions' files are not up to date, if they are not.
    pub(crate) fn sessions_fault(&self) -> Option<String> {
        self.files.as_ref()?.folder.fault()
    }

    /// Drops the connections that the accounts have marked, or else all. The exchange is sent no Terminate,
    /// so it cancels what rests.
    pub(crate) fn cut(&self, is_of_all: bool) {
        self.wishes.cuts.fetch_add(is_of_all.into(), SeqCst);
        self.threads.iter().for_each(|(waker, _)| drop(waker.wake()));
    }

    /// Starts a thread for each route, which logs where the calling thread does.
    pub(crate) fn start(&mut self, board: &Arc<Board>, trail: Option<&TrailSender>) -> Result<()> {
        let sessions = self
            .files
            .as_ref()
            .map_or_else(|| Sessions::new(Arc::new(NoStore)).into(), |files| files.sessions.clone());
        for (RouteState { route, counts }, mut listener) in self.routes.iter().zip(self.listeners.drain(..)) {
            let (route, log) = (*route, tracing::dispatcher::get_default(Clone::clone));
            let start = || {
                let poll = Poll::new()?;
                poll.registry().register(&mut listener, LISTENER, Interest::READABLE)?;
                let waker = Waker::new(poll.registry(), WAKER)?;
                let (board, counts, sessions, trail) =
                    (board.clone(), counts.clone(), sessions.clone(), trail.cloned());
                let worker = Worker {
                    route,
                    poll,
                    listener,
                    links: Default::default(),
                    board,
                    counts,
                    sessions,
                    trail,
                    wishes: self.wishes.clone(),
                };
                let run = move || tracing::dispatcher::with_default(&log, || worker.run());
                io::Result::Ok((waker, std::thread::Builder::new().name("gateway".into()).spawn(run)?))
            };
            self.threads.push(start().map_err(|error| Error::failure("cannot start the gateway", error))?);
            info!(event = "gateway", listen = %route.listen, upstream = %route.upstream, "listening");
        }
        Ok(())
    }
}

impl Drop for Gateways {
    fn drop(&mut self) {
        self.wishes.must_stop.store(true, SeqCst);
        for (waker, thread) in self.threads.drain(..) {
            waker.wake().map(|()| thread.join()).ok();
        }
    }
}

struct Worker {
    route: Route,
    poll: Poll,
    listener: TcpListener,
    links: [Option<Box<Link>>; MOST_LINKS],
    board: Arc<Board>,
    counts: Arc<Counts>,
    sessions: Arc<Sessions>,
    trail: Option<TrailSender>,
    wishes: Arc<Wishes>,
}

impl Worker {
    fn run(mut self) {
        let (mut events, mut accept_at, mut cuts) = (Events::with_capacity(WAKER.0 + 1), None, 0);
        loop {
            match self.poll.poll(&mut events, self.timeout(accept_at)) {
                Err(cause) if cause.kind() != ErrorKind::Interrupted => {
                    return error!(event = "gateway", listen = %self.route.listen, "the gateway has stopped: {cause}");
                }
                _ => {}
            }
            let mut is_woken = false;
            for event in &events {
                match (event.token(), self.links.get_mut(event.token().0 / 2)) {
                    (WAKER, _) if self.wishes.must_stop.load(SeqCst) => return,
                    (WAKER, _) => is_woken = true,
                    (LISTENER, _) => accept_at = Some(Instant::now()),
                    (Token(token), Some(Some(link))) if token % 2 == 0 => link.firm.wake(event),
                    (_, Some(Some(link))) => link.exchange.wake(event),
                    _ => {}
                }
            }
            let cuts_all = is_woken && std::mem::replace(&mut cuts, self.wishes.cuts.load(SeqCst)) != cuts;
            for place in &mut self.links {
                if let Some(link) = place.take_if(|link| !link.take_turn()) {
                    info!(event = "gateway", session = %link.relay.judge.session, "the connection has ended");
                }
                let must_cut = |link: &mut Box<Link>| {
                    cuts_all || link.relay.judge.risk.as_ref().is_some_and(|risk| risk.must_cut(is_woken))
                };
                if let Some(link) = place.take_if(must_cut) {
                    warn!(event = "gateway", session = %link.relay.judge.session, "the connection is dropped, so that the exchange cancels what rests");
                }
            }
            if accept_at.is_some_and(|time| time <= Instant::now()) {
                accept_at = self.accept();
            }
            let links = || self.links.iter().flatten();
            self.counts.connected.set(links().count() as u64);
            self.counts.established.set(links().filter(|link| link.relay.is_established()).count() as u64);
        }
    }

    fn timeout(&self, accept_at: Option<Instant>) -> Option<Duration> {
        let links = || self.links.iter().flatten();
        if links().any(|link| link.has_work()) {
            return Some(Duration::ZERO);
        }
        let deadline = links().filter_map(|link| link.deadline()).chain(accept_at).min()?;
        Some(deadline.saturating_duration_since(Instant::now()))
    }

    /// Accepts one connection. Returns when to look for the next, unless the poll will say.
    fn accept(&mut self) -> Option<Instant> {
        let outcome = self.listener.accept().and_then(|(stream, from)| self.join(stream, from));
        match outcome {
            Ok(()) => Some(Instant::now()),
            Err(cause) if cause.kind() == ErrorKind::WouldBlock => None,
            Err(cause) => {
                self.counts.faults.add(1);
                warn!(event = "gateway", listen = %self.route.listen, "a connection cannot be taken: {cause}");
                Some(Instant::now() + ACCEPT_RETRY)
            }
        }
    }

    /// With no room, the oldest connection that has established no session makes way.
    fn join(&mut self, stream: TcpStream, from: SocketAddr) -> io::Result<()> {
        let is_spare =
            |place: &usize| self.links[*place].as_ref().is_none_or(|link| !link.relay.is_established());
        let place = (0..MOST_LINKS)
            .filter(is_spare)
            .min_by_key(|&place| self.links[place].as_ref().map(|link| link.opened));
        let place = place
            .ok_or_else(|| io::Error::other(format!("{MOST_LINKS} sessions are established here already")))?;
        self.links[place] = None;
        let mut peers = [Peer::firm(stream)?, Peer::exchange(TcpStream::connect(self.route.upstream)?)?];
        for (peer, token) in peers.iter_mut().zip(2 * place..) {
            self.poll.registry().register(
                &mut peer.stream,
                Token(token),
                Interest::READABLE | Interest::WRITABLE,
            )?;
        }
        let [firm, exchange] = peers;
        let judge = BoardJudge::new(
            self.board.clone(),
            self.counts.clone(),
            self.trail.clone(),
            self.route.listen.port(),
        );
        let relay = Relay::new(judge, self.sessions.clone(), self.route.upstream.to_string());
        self.links[place] = Some(Box::new(Link::new(firm, exchange, relay, Instant::now())));
        self.counts.accepted.add(1);
        info!(event = "gateway", listen = %self.route.listen, from = %from, "a firm has connected");
        Ok(())
    }
}
