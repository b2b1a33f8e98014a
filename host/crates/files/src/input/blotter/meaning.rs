//! What a blotter's row is: a request of the firm's, a fill, or a report that only answers a request.

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Meaning {
    Order,
    Replace,
    Cancel,
    Fill,
    /// It neither asks for anything nor trades.
    Nothing,
}

/// A row's meaning, and whether it only repeats another row, if the file has such rows.
pub type Reading = (Meaning, bool);

/// Both words are in lower case, with only their letters and digits. The codes are those of FIX.
pub fn of(action: &str, reported: &str) -> Reading {
    let request = match action {
        "cancel" | "cxl" | "cancelrequest" | "ordercancelrequest" | "ordercancel" | "cancelorder" | "f" => {
            Meaning::Cancel
        }
        "replace"
        | "modify"
        | "amend"
        | "change"
        | "cancelreplace"
        | "cancelreplacerequest"
        | "ordercancelreplace"
        | "ordercancelreplacerequest"
        | "g" => Meaning::Replace,
        "fill" | "filled" | "partialfill" | "partiallyfilled" | "execution" | "trade" => Meaning::Fill,
        "new" | "neworder" | "newordersingle" | "order" | "d" => Meaning::Order,
        "executionreport" | "execreport" | "er" | "8" => return of_report(reported),
        "ack" | "acknowledged" | "accepted" | "rejected" | "canceled" | "cancelled" | "replaced"
        | "modified" | "expired" => {
            return of_report(action);
        }
        "ordercancelreject"
        | "cancelreject"
        | "businessreject"
        | "businessmessagereject"
        | "reject"
        | "heartbeat"
        | "logon"
        | "logout"
        | "orderstatusrequest"
        | "9" => Meaning::Nothing,
        _ if reported.is_empty() => Meaning::Order,
        _ => return of_report(reported),
    };
    (request, false)
}

fn of_report(reported: &str) -> Reading {
    let repeated = match reported {
        "trade" | "fill" | "filled" | "partialfill" | "partiallyfilled" | "f" | "1" | "2" => {
            return (Meaning::Fill, false);
        }
        "new" | "ack" | "acknowledged" | "accepted" | "rejected" | "0" | "8" => Meaning::Order,
        "replaced" | "replace" | "modified" | "5" => Meaning::Replace,
        "canceled" | "cancelled" | "4" => Meaning::Cancel,
        _ => Meaning::Nothing,
    };
    (repeated, true)
}
