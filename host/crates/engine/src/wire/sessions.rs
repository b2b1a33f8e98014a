//! Turns a capture's iLink sessions into events.

use super::output::Output;
use super::unread::Unread;
use super::updates::Updates;
use crate::error::Result;
use crate::event::{Id, Kind};
use crate::firm_news::{FirmNews, Sent, Step, reports, requests};
use compact_str::CompactString;
use foldhash::HashMap;
use limitgate_gate::Verdict;
use limitgate_globex::ilink::layout::{
    establish, establishment_ack, header, not_applied, response, sequence,
};
use limitgate_globex::ilink::{Ask, Message, Piece, text};
use limitgate_globex::{DisplayFactor, SecurityId};
use limitgate_risk::{StreamEvent, StreamName};
use std::net::SocketAddr;
use std::sync::Arc;

/// By each connection's ends, the firm's first: its UUID and its stream.
#[derive(Default)]
pub struct Sessions(HashMap<[SocketAddr; 2], (u64, Arc<StreamName>)>);

impl Sessions {
    /// The two market segments of a session share a UUID, and differ in the exchange's address.
    fn stream(&mut self, ends @ [_, exchange]: [SocketAddr; 2]) -> &mut (u64, Arc<StreamName>) {
        self.0.entry(ends).or_insert_with(|| {
            let name = format!("{} {exchange}", ends[0]);
            (0, StreamName { name, label: String::new(), segment: exchange.to_string() }.into())
        })
    }

    /// `ends` are the sender's and the receiver's.
    pub fn take(
        &mut self,
        piece: Piece,
        ends: [SocketAddr; 2],
        updates: &mut Updates,
        out: &mut Output,
    ) -> Result<()> {
        match piece {
            Piece::Request(frame) => self.request(&frame, ends, updates, out),
            Piece::LostRequest => out.push("", Id::None, Kind::Refused(Verdict::Malformed)),
            Piece::Response(frame) if updates.serves_accounts => {
                self.response(&frame, [ends[1], ends[0]], updates, out)
            }
            Piece::Response(frame) => {
                updates.count_unread(Unread::Ilink(header::TEMPLATE.get(&frame).into()));
                Ok(())
            }
            Piece::Unreadable => {
                updates.count_unread(Unread::IlinkCutOff);
                Ok(())
            }
        }
    }

    fn request(
        &mut self,
        frame: &[u8],
        ends: [SocketAddr; 2],
        updates: &mut Updates,
        out: &mut Output,
    ) -> Result<()> {
        let message = Message::read(frame);
        let template = header::TEMPLATE.get(frame);
        if template == establish::TEMPLATE && updates.serves_accounts {
            let label =
                format!("{}{}", text(&establish::SESSION.get(frame)), text(&establish::FIRM.get(frame)));
            let uuid = establish::UUID.get(frame);
            self.0.insert(ends, (uuid, stream_name(&label, uuid, ends[1])));
        }
        if matches!(message, Message::Harmless) {
            updates.count_unread(Unread::Ilink(template.into()));
            return Ok(());
        }
        let sent = updates.serves_accounts.then(|| Sent {
            stream: Some(self.stream(ends).1.clone()),
            ticket: requests::ticket_of(frame),
            ..Sent::default()
        });
        if let Some(Sent { stream: Some(stream), ticket, .. }) =
            sent.as_ref().filter(|_| requests::cancels_quotes(frame))
        {
            let mut pulls = Vec::new();
            requests::pulls(frame, |quote, pulled| pulls.push((quote, pulled)));
            for (quote, pulled) in pulls {
                if let Some(pulled) = pulled.try_resolve(|&security| Some(scale(security, updates, out)?.0)) {
                    tell(
                        stream,
                        Step::Event(StreamEvent::Pull { number: ticket.number, quote, pulled }),
                        out,
                    )?;
                }
            }
        }
        if let Some(Sent { stream: Some(stream), .. }) = &sent
            && let Message::Cancel(_) = message
            && let Some((number, order)) = requests::cancelled_order(frame)
        {
            tell(stream, Step::Cancel(number, order), out)?;
        }
        let mut outcome = Ok(());
        message.for_each(&[], |_, ask| {
            outcome = std::mem::replace(&mut outcome, Ok(()))
                .and_then(|()| take_ask(ask, sent.as_ref(), updates, out))
        });
        outcome
    }

    fn response(
        &mut self,
        frame: &[u8],
        ends: [SocketAddr; 2],
        updates: &mut Updates,
        out: &mut Output,
    ) -> Result<()> {
        let (uuid, stream) = self.stream(ends).clone();
        let step = match header::TEMPLATE.get(frame) {
            establishment_ack::TEMPLATE => {
                Step::Event(StreamEvent::Next(establishment_ack::NEXT_SEQ_NO.get(frame)))
            }
            sequence::TEMPLATE => Step::Event(StreamEvent::Next(sequence::NEXT_SEQ_NO.get(frame))),
            not_applied::TEMPLATE => {
                let from = not_applied::FROM_SEQ_NO.get(frame);
                Step::Event(StreamEvent::NotApplied(
                    from..from.saturating_add(not_applied::MSG_COUNT.get(frame)),
                ))
            }
            ..not_applied::TEMPLATE => return Ok(()),
            _ => {
                let mut reports = Vec::new();
                let own = response::UUID.get(frame);
                let sender = reports::read(frame, |id| scale(id, updates, out), &mut reports);
                let step = Step::Reports { number: response::SEQ_NUM.get(frame), sender, reports };
                if ![0, own].contains(&uuid) {
                    return tell(&stream_name(&stream.label, own, ends[1]), step, out);
                }
                step
            }
        };
        tell(&stream, step, out)
    }
}

fn stream_name(label: &str, uuid: u64, exchange: SocketAddr) -> Arc<StreamName> {
    StreamName {
        name: format!("{label} {uuid} {exchange}"),
        label: label.into(),
        segment: exchange.to_string(),
    }
    .into()
}

/// A security's symbol and its display factor, if both are known.
fn scale(id: SecurityId, updates: &mut Updates, out: &mut Output) -> Option<(CompactString, DisplayFactor)> {
    updates.scale(id, out).ok()?.ok().map(|(named, factor)| (named.name().into(), factor))
}

fn tell(stream: &Arc<StreamName>, step: Step, out: &mut Output) -> Result<()> {
    out.push("", Id::None, Kind::Firm(FirmNews::Step(stream.clone(), step).into()))
}

/// `sent` is `None` unless the firm has limits of its own.
fn take_ask(ask: Ask, sent: Option<&Sent>, updates: &mut Updates, out: &mut Output) -> Result<()> {
    let text = |id: &str| if id.is_empty() { Id::None } else { Id::Text(id.into()) };
    match ask {
        Ask::Order(order, part) => match updates.scale(order.instrument, out)? {
            Ok((named, factor)) => {
                let kind = Kind::of_order(&order.convert((), |price| Some(factor.to_points(price))));
                let kind = sent.into_iter().fold(kind, |kind, sent| {
                    kind.sent_as(Sent { ticket: requests::with_part(sent.ticket, part), ..sent.clone() })
                });
                out.push(named.name(), text(order.id), kind)
            }
            Err((name, reason)) => out.push(&name, text(order.id), Kind::Refused(reason)),
        },
        Ask::Cancel { security: None, id, .. } => out.push("", text(id), Kind::Cancel),
        Ask::Cancel { security: Some(security), id, side, part } => {
            let name =
                updates.scale(security, out)?.map_or_else(|(name, _)| name, |(named, _)| named.name().into());
            if let (Some(side), Some(Sent { stream: Some(stream), ticket, .. })) = (side, sent) {
                let ids = requests::quote_ids(part);
                let pull = StreamEvent::PullSide {
                    number: ticket.number,
                    ids,
                    contract: name.as_str().into(),
                    side,
                };
                tell(stream, Step::Event(pull), out)?;
            }
            out.push(&name, text(id), Kind::Cancel)
        }
        Ask::Unjudged(reason) => out.push("", Id::None, Kind::Refused(reason)),
    }
}
