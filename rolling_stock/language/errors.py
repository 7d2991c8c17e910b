"""The one error that users are meant to see."""

from rolling_stock.language.text import Text


class InputError(ValueError):
    """The request was refused and nothing changed. The message gives the place, the cause and the remedy."""

    def __init__(self, message: Text) -> None:
        super().__init__(message)
        self.message = message
