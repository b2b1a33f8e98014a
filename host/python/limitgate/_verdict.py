"""The gate's answers."""

from enum import StrEnum, auto


class Verdict(StrEnum):
    """`accept`, `queue`, or the reason for a refusal. It equals its name. Only those two are true."""

    ACCEPT = auto()
    QUEUE = auto()
    CLOSED = auto()
    HALTED = auto()
    NO_LIMITS = auto()
    BELOW_LIMIT = auto()
    ABOVE_LIMIT = auto()
    UNKNOWN_SYMBOL = auto()
    KILLED = auto()
    STALE = auto()
    MALFORMED = auto()
    UNSUPPORTED = auto()
    UNKNOWN_UNITS = auto()
    UNKNOWN_ACCOUNT = auto()
    NOT_PERMITTED = auto()
    OFF_TICK = auto()
    BAD_SIZE = auto()
    ORDER_SIZE = auto()
    NO_MARKET = auto()
    ORDER_VALUE = auto()
    THROUGH_MARKET = auto()
    UNKNOWN_POSITION = auto()
    LOSS = auto()
    POSITION = auto()
    WORKING_ORDERS = auto()
    RATE = auto()
    REPEATED = auto()
    REDUCE_ONLY = auto()
    TRADED = auto()
    DELTA = auto()
    STRESS = auto()
    SELF_MATCH = auto()

    def __bool__(self) -> bool:
        return self in ("accept", "queue")
