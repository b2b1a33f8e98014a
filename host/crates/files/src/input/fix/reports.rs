//! The answers in a FIX log: execution reports (8), and rejects of a replacement (9).

use super::{Message, tag};
use crate::input::Context;
use compact_str::CompactString;
use limitgate_engine::{Event, FirmNews, Kind, Outcome, Place, Sent};
use std::collections::HashMap;

/// By each id that an order has had: the first of them, and its account.
#[derive(Default)]
pub struct Chains(HashMap<String, (CompactString, CompactString)>);

impl Chains {
    fn chain(&self, message: &Message) -> Option<(CompactString, CompactString)> {
        [tag::ORIG_CL_ORD_ID, tag::CL_ORD_ID].iter().find_map(|tag| self.0.get(message.get(tag)?)).cloned()
    }

    /// Notes an order, a replacement or a cancel, and gives an order the id that its reports will have.
    pub fn request(&mut self, message: &Message, kind: Kind) -> Kind {
        let [id, account] = [tag::CL_ORD_ID, tag::ACCOUNT].map(|tag| message.get(tag).unwrap_or_default());
        let earlier = self.chain(message).filter(|_| message.get(tag::MSG_TYPE) != Some("D"));
        let chain = earlier.unwrap_or_else(|| (id.into(), account.into()));
        self.0.insert(id.into(), chain.clone());
        kind.sent_as(Sent { first_id: chain.0, ..Sent::default() })
    }

    /// `None` if the message is no answer, or says nothing new.
    pub fn report(
        &self,
        message: &Message,
        place: Place,
        context: &mut Context,
    ) -> Result<Option<Event>, String> {
        let Some(outcome) = outcome(message)? else { return Ok(None) };
        let own =
            || [tag::CL_ORD_ID, tag::ACCOUNT].map(|tag| message.get(tag).unwrap_or_default().into()).into();
        let (id, account) = self.chain(message).unwrap_or_else(own);
        let kind = || Ok(Kind::Firm(FirmNews::Outcome { account, outcome }.into()));
        message.event(kind, &id, place, context).map(Some)
    }
}

fn outcome(message: &Message) -> Result<Option<Outcome>, String> {
    let fill = |undoes: Option<&str>, is_bust: bool| {
        let price = message.price(tag::LAST_PX)?.ok_or("the fill lacks tag 31, its price")?;
        let (side, qty, id) = (
            message.side()?,
            message.size(tag::LAST_QTY, 0)?,
            message.get(tag::EXEC_ID).unwrap_or_default().into(),
        );
        Ok(Some(Outcome::Fill { side, price, qty, id, undoes: undoes.map(Into::into), is_bust }))
    };
    let leaves = || Ok(Some(Outcome::Leaves(message.size(tag::LEAVES_QTY, 0)?)));
    let what = message.get(tag::EXEC_TYPE).or(message.get(tag::ORD_STATUS)).unwrap_or_default();
    let (is_report, undoes) = (message.get(tag::MSG_TYPE) == Some("8"), message.get(tag::EXEC_REF_ID));
    match (what, message.get(tag::EXEC_TRANS_TYPE).unwrap_or_default()) {
        _ if message.get(tag::MSG_TYPE) == Some("9") => {
            Ok((message.get(tag::REJECT_RESPONSE_TO) != Some("1")).then_some(Outcome::Replaced(None)))
        }
        _ if !is_report => Ok(None),
        // A spread's summary. Its legs have reports of their own.
        ("1" | "2" | "F", "" | "0") if message.get(tag::MULTI_LEG_REPORTING_TYPE) == Some("3") => leaves(),
        _ if message.get(tag::MULTI_LEG_REPORTING_TYPE) == Some("3") && undoes.is_some() => Ok(None),
        ("H", _) | (_, "1") => fill(undoes, true),
        ("G", _) | (_, "2") => {
            fill(Some(undoes.ok_or("the correction lacks tag 19, the fill that it corrects")?), false)
        }
        ("I", _) | (_, "3") => message.get(tag::LEAVES_QTY).map_or(Ok(None), |_| leaves()),
        ("1" | "2" | "F", _) => fill(None, false),
        // A broker may reject a replacement in this way, and the order then stands.
        ("8", _)
            if message
                .get(tag::ORIG_CL_ORD_ID)
                .is_some_and(|id| id != "0" && Some(id) != message.get(tag::CL_ORD_ID)) =>
        {
            Ok(Some(Outcome::Replaced(None)))
        }
        ("3" | "4" | "8" | "C", _) => Ok(Some(Outcome::Leaves(0))),
        ("D", _) if message.get(tag::LEAVES_QTY).is_some() => leaves(),
        ("5", _) => {
            let size = if message.get(tag::LEAVES_QTY).is_some() { tag::LEAVES_QTY } else { tag::ORDER_QTY };
            Ok(Some(Outcome::Replaced(Some(message.size(size, 0)?))))
        }
        _ => Ok(None),
    }
}
