"""Why an answer could not be read."""


class Unreadable(ValueError):
    """The answer is not of the kind asked for. The message names the cause, for the student."""


class NotFinite(Unreadable):
    """An infinity: unreadable, unless the step names it as a mistake."""

    def __init__(self, value: float) -> None:
        super().__init__(f"This is {value}, not a finite number.")
        self.value = value
