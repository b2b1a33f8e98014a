//! The names that brokers give to a blotter's columns. The first that a header has is taken.

pub const LIMIT_PRICE: &[&str] =
    &["limitprice", "limitpx", "lmtprice", "lmtpx", "limit", "lmt", "orderprice", "orderpx"];
/// It may be what an order was filled at, so a name that says "limit" comes first.
pub const PLAIN_PRICE: &[&str] = &["price", "px", "prc"];
pub const FILL_PRICE: &[&str] = &[
    "fillprice",
    "fillpx",
    "filledprice",
    "execprice",
    "executionprice",
    "tradeprice",
    "tprice",
    "lastpx",
    "lastprice",
    "avgfillprice",
    "avgprice",
    "averageprice",
    "avgpx",
];
pub const SIDE: &[&str] = &["side", "buysell", "bs", "direction", "orderside", "transactiontype"];
pub const MESSAGE_TYPE: &[&str] = &["messagetype", "msgtype"];
/// An action is often the side.
pub const ACTION: &[&str] = &["messagetype", "msgtype", "action", "orderaction"];
pub const QTY: &[&str] = &[
    "qty",
    "quantity",
    "orderqty",
    "orderquantity",
    "ordqty",
    "qtytofill",
    "totalquantity",
    "totalqty",
    "size",
    "ordersize",
    "lots",
    "contracts",
    "signedqty",
    "filledqty",
    "volume",
];
/// The size of one execution.
pub const FILL_QTY: &[&str] = &["fillqty", "fillquantity", "fillsize", "lastqty", "lastshares", "execqty"];
pub const ID: &[&str] = &[
    "id",
    "orderid",
    "clordid",
    "clientorderid",
    "ordernumber",
    "orderno",
    "order",
    "orderref",
    "ref",
    "ticket",
];
pub const TYPE: &[&str] = &["ordertype", "ordtype", "pricetype", "type"];
pub const STOP: &[&str] = &["stopprice", "stoppx", "stop", "auxprice", "triggerprice"];
pub const TIF: &[&str] = &["tif", "timeinforce", "duration"];
/// A fill's own id is of less use than its order's.
pub const ID_OF_FILL: &[&str] =
    &["orderid", "iborderid", "ordernumber", "clordid", "id", "fillid", "execid", "tradeid"];
/// What tells one execution from every other.
pub const FILL_ID: &[&str] = &["fillid", "execid", "executionid", "ibexecid"];
/// What only an order that has filled has.
pub const COSTS: &[&str] = &[
    "ex",
    "commission",
    "commissions",
    "ibcommission",
    "commfee",
    "fee",
    "fees",
    "realizedpl",
    "realizedpnl",
];
/// What an exchange's report says has happened.
pub const REPORTED: &[&str] = &["exectype", "executiontype"];
pub const DETAIL: &[&str] = &["levelofdetail"];
pub const BOOKING: &[&str] = &["transactiontype"];
/// How an order has ended, and how much of it has filled.
pub const STATUS: &[&str] = &["status", "orderstatus", "ordstatus", "state"];
pub const FILLED: &[&str] = &["filledqty", "qtyfilled", "filledquantity", "filled", "cumqty", "executedqty"];
/// When an order has last changed, which for one that has ended is when it did.
pub const END_TIME: &[&str] = &[
    "canceltime",
    "canceledat",
    "cancelledat",
    "closingtime",
    "statustime",
    "updatetime",
    "lastupdatetime",
    "lastupdate",
    "updatedat",
];
