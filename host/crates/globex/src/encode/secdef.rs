//! Lines of `secdef.dat`, in today's layout.

use crate::instrument::{Class, Instrument};
use limitgate_gate::{Limits, Price};

fn timestamp(nanos: i64) -> String {
    jiff::Timestamp::from_nanosecond(nanos.into()).unwrap_or_default().strftime("%Y%m%d%H%M%S%6f").to_string()
}

/// With its line end.
pub fn line(instrument: &Instrument) -> String {
    let Instrument { id, symbol, .. } = instrument;
    let [group, asset] = [instrument.group, instrument.asset].map(|code| code.text().unwrap_or_default());
    let updated = timestamp(instrument.updated);
    let mut line = format!("35=d|980=A|779={updated}|1151={group}|6937={asset}|55={symbol}|48={id}|22=8|");
    line += &match &instrument.class {
        Class::Future => "167=FUT|".into(),
        Class::Option { future, future_id } => {
            format!(
                "167=OOF|711=1|311={future}|{}",
                future_id.map(|id| format!("309={id}|305=8|")).unwrap_or_default()
            )
        }
        Class::Spread(legs) => {
            format!(
                "167=FUT|555={}|{}",
                legs.len(),
                legs.iter().map(|leg| format!("602={leg}|603=8|")).collect::<String>()
            )
        }
    };
    if let Some(factor) = instrument.factor {
        let [low, high] = Limits::sides(instrument.limits);
        let prices: [(u32, Option<Price>); 3] = [(969, instrument.tick), (1148, low), (1149, high)];
        line += &format!("9787={}|", factor.value());
        line.extend(
            prices.iter().filter_map(|&(tag, price)| Some(format!("{tag}={}|", factor.to_wire(price?)))),
        );
    }
    line.extend(instrument.expiry.map(|expiry| format!("864=1|865=7|1145={}|", timestamp(expiry))));
    line.replace('|', "\x01") + "\n"
}
