"""Words for a node's exception that name the fix, where the mistake is a common one."""

from __future__ import annotations

_NEEDS_NO_ROUNDS = "is for nodes with no rounds; put @rw.asynchronous above the protocol"
_NEEDS_ROUNDS = "is for nodes with rounds, and the protocol is declared @rw.asynchronous"
_ELSEWHERE = {
    **{
        ("Node", name): _NEEDS_NO_ROUNDS
        for name in (
            "send",
            "receive",
            "receive_within",
            "receive_until",
            "sleep",
            "now",
            "storage",
        )
    },
    **{
        ("AsyncNode", name): _NEEDS_ROUNDS
        for name in ("exchange", "skip", "listen", "close", "together", "round")
    },
}


def forgotten_await(call: str) -> str:
    return f"node.{call}() was called and never awaited; write `await node.{call}(...)`"


def describe(error: BaseException, unawaited: str | None, *, has_rounds: bool) -> str:
    if isinstance(error, SystemExit):
        return "the node called sys.exit(); to halt it, return from the protocol"
    plain = f"{type(error).__name__}: {error}"
    if isinstance(error, AttributeError) and (
        advice := _ELSEWHERE.get((type(error.obj).__name__, error.name or ""))
    ):
        return f"node.{error.name} {advice}"
    if unawaited:
        return f"{plain}; {forgotten_await(unawaited)}"
    if isinstance(error, TypeError) and "NoneType" in plain and "await" in plain:
        calls = "close, show and note" if has_rounds else "send, broadcast, show and note"
        return f"{plain}; the node's {calls} never wait, so leave out the `await`"
    return plain
