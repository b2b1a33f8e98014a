//! The names that brokers give to a blotter's columns. The first that a header has is taken.

/// A plain `price` may be what an order was filled at, so a name that says "limit" comes first.
pub const PRICE: &[&str] = &[
    "limitprice",
    "limitpx",
    "lmtprice",
    "lmtpx",
    "limit",
    "lmt",
    "orderprice",
    "orderpx",
    "price",
    "px",
    "prc",
];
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
pub const ACCOUNT: &[&str] = &["account", "accountid", "accountname", "acct"];
pub const EXPIRY: &[&str] = &[
    "expiry",
    "contractmonth",
    "expiration",
    "expirationdate",
    "maturitymonthyear",
    "maturity",
    "month",
    "exp",
];
pub const STRIKE: &[&str] = &["strike", "strikeprice"];
pub const RIGHT: &[&str] = &["right", "putcall", "callput", "putorcall", "pc", "cp"];
/// A fill's own id is of less use than its order's.
pub const ID_OF_FILL: &[&str] =
    &["orderid", "iborderid", "ordernumber", "clordid", "id", "fillid", "execid", "tradeid"];
/// What only a table of executions has, unless it has a limit price too.
pub const OF_FILLS: &[&str] =
    &["fillid", "execid", "executionid", "ibexecid", "ex", "commission", "ibcommission"];
/// What an exchange's report says has happened.
pub const REPORTED: &[&str] = &["exectype", "executiontype"];
pub const ASSET_CLASS: &[&str] = &["assetcategory", "assetclass", "sectype", "securitytype"];
pub const DETAIL: &[&str] = &["levelofdetail"];
pub const BOOKING: &[&str] = &["transactiontype"];
/// How an order has ended, and how much of it has filled.
pub const STATUS: &[&str] = &["status", "orderstatus", "ordstatus", "state"];
pub const FILLED: &[&str] = &["filledqty", "qtyfilled", "filledquantity", "filled", "cumqty", "executedqty"];
