"""Learns which ids a Modbus TCP server puts in its replies."""


class ReplyIds:
    """Some gateways answer with transaction id 0, or with a unit id of their own.

    From any other server such a reply is a stray one. So odd ids count only once they have come twice in
    a row, and never from a server that has got that id right.
    """

    def __init__(self) -> None:
        self._keeps_transaction: bool | None = None
        self._keeps_unit = False
        self._aliases: dict[int, int] = {}
        self._last_odd: tuple[int, int, bool] | None = None

    @property
    def are_odd(self) -> bool:
        return self._keeps_transaction is False or bool(self._aliases)

    def allow(self, asked: int, unit: int, zeroed: bool) -> bool:
        """Whether a reply from `unit`, perhaps with a `zeroed` transaction id, may answer unit `asked`."""
        if zeroed and self._keeps_transaction:
            return False
        return unit in (asked, self._aliases.get(asked, asked if self._keeps_unit else unit))

    def learn(self, asked: int, unit: int, zeroed: bool, *, refusal: bool) -> bool:
        """Note a reply's ids; returns whether it counts."""
        is_new = (zeroed and self._keeps_transaction is None) or unit not in (asked, self._aliases.get(asked))
        before, self._last_odd = self._last_odd, (asked, unit, zeroed) if is_new else None
        if is_new and before != self._last_odd:
            return False
        # A gateway builds its own refusals, so their ids say nothing of the replies that it passes on.
        if not refusal:
            if self._keeps_transaction is None:
                self._keeps_transaction = not zeroed
            if unit == asked:
                self._keeps_unit = True
            else:
                self._aliases[asked] = unit
        return True
