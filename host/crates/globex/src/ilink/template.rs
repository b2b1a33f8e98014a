//! Who sends each message, and what the gate does with it.

use limitgate_abi::ilink::{CANCEL, MASS_CANCELS, TEMPLATES};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    /// An order, which is judged.
    Order,
    /// A cancel of any kind, which always passes.
    Cancel,
    /// A firm's message that cannot trade, and passes.
    Harmless,
    /// A firm's message that can trade and that the hardware refuses. Software judges mass quotes and crosses.
    Refused,
    /// A message of the session that either side may send. It passes.
    Session,
    /// A message that only the exchange sends.
    Response,
}

/// `None` for a template that no schema up to 9 has.
pub fn sort(template: usize) -> Option<Sort> {
    let listed = TEMPLATES.iter().find(|known| usize::from(known.id) == template);
    Some(match (template, listed) {
        // Sequence and Terminate.
        (506 | 507, _) => Sort::Session,
        (_, Some(known)) if known.judged => Sort::Order,
        (_, Some(known)) if template == CANCEL || MASS_CANCELS.contains(&known.id) => Sort::Cancel,
        (_, Some(_)) => Sort::Harmless,
        // Mass quotes, crosses, and the acknowledgement of a last-look execution.
        (517 | 567 | 544 | 566 | 539, _) => Sort::Refused,
        (501 | 502 | 504 | 505 | 509 | 510 | 513 | 519 | 521..=527 | 531 | 532 | 534..=536 | 538, _) => {
            Sort::Response
        }
        (545 | 546 | 548..=550 | 561..=565 | 571, _) => Sort::Response,
        _ => return None,
    })
}
