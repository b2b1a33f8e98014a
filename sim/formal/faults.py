"""The faults that mutate.py plants, each with the check that must catch it."""

# ruff: noqa: E501
from typing import NamedTuple


class Fault(NamedTuple):
    name: str
    check: str
    module: str
    old: str
    new: str


# fmt: off
FAULTS = [
    Fault("<= for < in a compare", "cocotb", "compare", "{1'd0, right[31:0]}", "{1'd0, right[31:0]} - 33'd1"),
    Fault("an unsigned compare", "cocotb", "compare", "SIGN = 'h80000000", "SIGN = 0"),
    Fault("the low half decides alone", "cocotb", "compare", "(halves_q[HALVES_HIGH_SAME_LSB] && ", "("),
    Fault("a lock needs only half a price", "core", "compare", " && halves_q[HALVES_LOW_SAME_LSB]", ""),
    Fault("events read the wrong bank", "cocotb", "table", "live_q ^ peek", "~live_q ^ peek"),
    Fault("the host writes the live bank", "banks", "table", "= ~live_q", "= live_q"),
    Fault("a store past the table wraps", "core", "table", "(KEY_BITS - 1)", "KEY_BITS"),
    Fault("a store keeps old wire limits", "core", "table", "(store || store_wire)", "store_wire"),
    Fault("a reset leaves the table", "cocotb", "table", "value_d = 0;", ""),
    Fault("a far slot wraps", "verdicts", "judge", "known = (address >> KEY_BITS) == 0", "known = 1"),
    Fault("an order with no units is judged", "verdicts", "judge", "no_units = no_units2_q", "no_units = 0"),
    Fault("a rejudge reads a stale quote", "verdicts", "judge", "rejudge1_q && collided1_q", "0"),
    Fault("options ignore a limit bid", "core", "judge", "(offered_q | bid_q)", "offered_q"),
    Fault("the kill switch is ignored", "core", "planner", "if (killed)", "if (0)"),
    Fault("the watchdog is ignored", "cocotb", "planner", "if (stale)", "if (0)"),
    Fault("a trade may be passive", "core", "planner", " && is_order;", ";"),
    Fault("the kill switch springs back", "stream", "guard", "(thrown_q && ~release_kill)", "0"),
    Fault("the watchdog never runs down", "cocotb", "guard", "BUT_ONE) && live_q", "BUT_ONE) && ~live_q"),
    Fault("a dropped valid", "stream", "outlet", "answered || backlog_q", "answered"),
    Fault("one event too many is admitted", "core", "outlet", "owed < LAST_PLACE", "owed <= LAST_PLACE"),
    Fault("back-pressure is ignored", "core", "outlet", "tvalid && tready", "tvalid"),
    Fault("a lock's end is not reported", "core", "locks", "was2_q != lock2_q", "was2_q < lock2_q"),
    Fault("two quotes in a row confuse the locks", "core", "locks", "if (collided1_q)", "if (0)"),
    Fault("the queue is never full", "core", "queue_reports", "~|((~held) >> 1)", "0"),
    Fault("overflow is not flagged", "core", "queue_reports", "dropped_d = 1'b1", "dropped_d = 1'b0"),
    Fault("a partial write acts", "cocotb", "axi_lite_port", "&bus_wstrb", "|bus_wstrb"),
    Fault("a write's response does not wait", "stream", "axi_lite_port", " && bus_bready", ""),
    Fault("read data does not hold", "stream", "axi_lite_port", "if (~r_step_q[READ_STEPS - 1])", "if (1)"),
    Fault("a beat is taken but not given", "order_path", "ilink", "= to_tready && flowing", "= to_tready"),
    Fault("a byte is altered", "order_path", "ilink", "to_tdata = from_tdata", "to_tdata = from_tdata | 1"),
    Fault("a short frame passes", "order_path", "ilink", "|| (from_tkeep != header_last_keep)", ""),
    Fault("a frame keeps the last one's verdict", "order_path", "ilink", "waiting_d = 1'b1", "waiting_d = 1'b0"),
    Fault("a sell is judged as a buy", "order_path", "ilink", "side_q == ILINK_SELL;", "1'b0;"),
    Fault("the site is a byte late", "cable_reader", "reader", "origin_q + NEW_SITE", "origin_q + NEW_SITE + 1"),
    Fault("the next message begins a byte early", "cable_reader", "reader", "reached - boundary", "reached - boundary + 1"),
    Fault("a session loses its place", "cable_reader", "reader", "session_1_d = taken_q", "session_1_d = 0"),
    Fault("a stop price is only bought", "cable_editor", "asker", "LSB] = flight_q[SELL_STOP_ASKED]", "LSB] = 0"),
    Fault("a verdict comes a clock early", "cable_editor", "asker", "flight_q[SELL_STOP_ANSWERED]", "flight_q[BUY_STOP_ANSWERED]"),
    Fault("a session takes another's verdict", "cable_editor", "editor", "is_refused = refused_by_session_1", "is_refused = refused_by_session_0"),
    Fault("a refusal changes every lane", "cable_editor", "editor", "from[MARKED_EDIT_LSB +: 8]", "8'hff"),
    Fault("a bad frame leaves good", "cable_buffer", "frame_buffer", "from[FRAME_BEAT_BAD_LSB] || is_cut", "is_cut"),
    Fault("the checksum goes in the wrong lanes", "cable_buffer", "mender", "= HIGH_LANES", "= LOW_LANES"),
    Fault("a fragment is read as a segment", "wire", "headers", " && ~|found[FIELDS_FRAGMENT_LSB +: 14]", ""),
    Fault("an unlisted flow passes", "wire", "sorter", "= TALLY_UNLISTED", "= 0"),
    Fault("a wrong checksum moves the stream on", "wire", "soundness", "adds_up_q && intact_q", "intact_q"),
    Fault("a sender may run ahead", "wire", "connections", "(awaited <= WIRE_WINDOW)", "1"),
    Fault("the history loses a byte in eight", "wire", "history", "written_lanes[1]", "0"),
    Fault("a checksum is never mended", "wire", "corrector", "differs_q && second_q", "0 && second_q"),
    Fault("a damaged quote is read", "wire", "feed_tap", "is_dropped = was_bad_q", "is_dropped = 0"),
    Fault("a dropped frame's refusals stay", "wire", "refusals", "written_d = committed_q", "written_d = next_place"),
    Fault("the FCS is not checked", "versa", "gmii_receiver", "(sum_q != RESIDUE)", "0"),
    Fault("a bad frame gets a good FCS", "versa", "gmii_sender", "else if (is_bad_q)", "else if (0)"),
]
# fmt: on
