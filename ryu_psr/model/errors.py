"""The one exception that bad input raises."""


class InputError(ValueError):
    """A file or an argument is wrong. Each of `problems` names a place and a cause."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(self.problems)
