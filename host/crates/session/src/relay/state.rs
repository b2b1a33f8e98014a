//! What a relay knows of its connection, and which session that carries.

use super::backlog::{Backlog, Bounds};
use crate::fault::Fault;
use crate::judge::Judge;
use crate::retransmit::Retransmit;
use crate::ruling::Ruling;
use crate::session::Session;
use crate::sessions::{Numbers, SessionName, Sessions, SharedSession};
use limitgate_globex::ilink::SessionNews;
use limitgate_globex::ilink::frames::append;
use limitgate_globex::ilink::layout::{PRIMARY, sequence};
use std::sync::Arc;
use std::time::Duration;

/// Whole frames that wait to be written.
pub struct Outboxes {
    pub to_exchange: Vec<u8>,
    pub to_firm: Vec<u8>,
}

impl Default for Outboxes {
    fn default() -> Self {
        Self {
            to_exchange: Vec::with_capacity(1 << 14),
            to_firm: Vec::with_capacity(2 * Bounds::default().outbox),
        }
    }
}

/// How far the session has got. While an answer is awaited, the firm's numbered messages wait too.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Phase {
    #[default]
    Unestablished,
    /// Establish has been sent, with this as the firm's next number.
    Establishing(u32),
    /// The exchange must find a gap, and has until then to say where it begins.
    AwaitingGap(Duration),
    Established,
}

/// All that begins afresh with each connection.
#[derive(Default)]
pub(super) struct Connection {
    pub name: SessionName,
    pub phase: Phase,
    /// It is a backup that has not taken over, so which session it will carry is not settled.
    pub is_standing_by: bool,
    /// Which of the session's establishments this connection made, unless it began as a backup.
    pub establishment: Option<u64>,
    /// The firm's lowest number that the exchange may still take.
    pub firm_next: u32,
    /// The number that Establish gave, and whether the exchange has reported a gap since.
    pub established_at: u32,
    /// The numbers in the firm's first and last Sequence since then, or zero.
    pub first_heartbeat: u32,
    pub last_heartbeat: u32,
    pub has_reported_gap: bool,
    /// The firm has been told of a gap, and has sent no Sequence since.
    pub may_skip: bool,
    /// The exchange takes nothing from this number on until the gap before it is filled.
    pub gap_end: Option<u32>,
    /// The exchange has rejected a message as having used no number, so the firm may use one again.
    pub may_repeat: bool,
    /// How many messages have been refused here whose numbers could not be read.
    pub unnumbered: u32,
    /// Party details wait until then for the message that they belong to.
    pub details_wait: Option<Duration>,
    /// What waits for the firm to read, and a request for old messages that waits behind that.
    pub backlog: Backlog,
    pub waiting_request: Option<Vec<u8>>,
    /// What the judge was last told of the backlog.
    pub is_firm_behind: bool,
    pub is_exchange_unread: bool,
    /// The session's keep-alive interval, and when the exchange was last sent anything.
    pub keep_alive: Duration,
    pub last_sent: Duration,
    /// The firm has sent something since then, and so will send no heartbeat of its own in time.
    pub owes_heartbeat: bool,
    pub retransmit: Retransmit,
}

/// Each time is on one clock that never goes back, and that all the relays of a [`Sessions`] share.
pub struct Relay<J> {
    pub judge: J,
    pub bounds: Bounds,
    pub(super) sessions: Arc<Sessions>,
    pub(super) upstream: String,
    pub(super) session: SharedSession,
    pub(super) own: Connection,
    pub(super) ruling: Ruling,
    /// A reject is made here before it is stored.
    pub(super) scratch: Vec<u8>,
}

impl<J> Relay<J> {
    /// `upstream` names the exchange's end, such as by its address.
    pub fn new(judge: J, sessions: Arc<Sessions>, upstream: String) -> Self {
        Self {
            judge,
            bounds: Bounds::default(),
            sessions,
            upstream,
            session: SharedSession::new(Session::unsaved()),
            own: Connection::default(),
            ruling: Ruling::new(),
            scratch: Vec::with_capacity(1 << 13),
        }
    }

    pub fn is_established(&self) -> bool {
        matches!(self.own.phase, Phase::AwaitingGap(_) | Phase::Established)
    }

    /// Until when some of the firm's frames are held back, if they are.
    pub fn holds_until(&self) -> Option<Duration> {
        if let Phase::AwaitingGap(until) = self.own.phase { Some(until) } else { self.own.details_wait }
    }

    /// When [`take_requests`](Self::take_requests) must be called again, even with no new bytes.
    pub fn deadline(&self) -> Option<Duration> {
        self.holds_until().into_iter().chain(self.heartbeat_due()).min()
    }

    pub(super) fn heartbeat_due(&self) -> Option<Duration> {
        let Connection { owes_heartbeat, keep_alive, last_sent, phase, .. } = self.own;
        (owes_heartbeat && !keep_alive.is_zero() && phase == Phase::Established)
            .then(|| last_sent + keep_alive / 2)
    }

    /// Whether [`take_responses`](Self::take_responses) has something for the firm, even with no new bytes.
    #[inline]
    pub fn owes_the_firm(&self) -> bool {
        !self.own.backlog.is_empty() || self.own.waiting_request.is_some()
    }

    /// Whether the next message for the firm must join the backlog.
    #[inline]
    pub(super) fn is_firm_busy(&self, out: &Outboxes) -> bool {
        !self.own.backlog.is_empty() || out.to_firm.len() >= self.bounds.outbox
    }

    /// The session with this UUID: the present one, or an earlier one that came through here.
    #[inline]
    pub(super) fn session_of(&self, uuid: u64) -> Option<SharedSession> {
        if uuid == self.own.name.uuid || !self.is_established() {
            Some(self.session.clone())
        } else {
            self.earlier_session(uuid)
        }
    }

    /// The numbers of an earlier session whose numbering is lost are passed on as they are.
    pub(super) fn earlier_session(&self, uuid: u64) -> Option<SharedSession> {
        let name = SessionName { uuid, ..self.own.name };
        let own = self.sessions.own(name, &self.upstream).ok()?;
        own.or_else(|| self.sessions.likeliest(name, &self.upstream, Numbers::default()).ok()?)
    }

    /// The session that a retransmission is of, which is the present one unless it names another.
    pub(super) fn uuid_asked_for(&self, last_uuid: u64) -> u64 {
        if [0, u64::MAX].contains(&last_uuid) { self.own.name.uuid } else { last_uuid }
    }

    /// The session no longer has this connection for its primary.
    pub(super) fn leave_session(&mut self) {
        let progress = &mut self.session.lock().progress;
        progress.is_connected &= self.own.establishment != Some(progress.establishments);
    }

    pub(super) fn send_sequence(&self, next: u32, to_exchange: &mut Vec<u8>) {
        let frame = append(to_exchange, sequence::TEMPLATE, sequence::BLOCK);
        sequence::UUID.set(frame, self.own.name.uuid);
        sequence::NEXT_SEQ_NO.set(frame, next);
        sequence::FAULT_TOLERANCE_INDICATOR.set(frame, PRIMARY);
    }
}

impl<J: Judge> Relay<J> {
    /// A backup that has stood by takes over, with the first message that only a primary sends or is sent.
    #[cold]
    pub(super) fn take_over(&mut self, numbers: Numbers) -> Result<(), Fault> {
        self.session = self.sessions.take_over(self.own.name, &self.upstream, numbers)?;
        self.own.firm_next = numbers.firm_next.unwrap_or(self.session.lock().progress.firm_next);
        self.own.is_standing_by = false;
        self.tell_of_stream();
        Ok(())
    }

    pub(super) fn tell_of_stream(&mut self) {
        self.judge.handle_news(SessionNews::Carries {
            stream: self.session.lock().name(),
            session: &self.own.name.label(),
            segment: &self.upstream,
        });
    }
}

impl<J> Drop for Relay<J> {
    fn drop(&mut self) {
        if !std::thread::panicking() {
            self.leave_session();
        }
    }
}
