"""One student's grade: the checks, the written answers and the instructor's word."""

from dataclasses import dataclass, field

from assignments.autograde import Result
from assignments.marks import Written
from assignments.overrides import TOTAL, Override


@dataclass(frozen=True)
class Grade:
    """All that one student earned."""

    result: Result
    written: list[Written]
    overrides: dict[str, Override] = field(default_factory=dict)

    @property
    def student(self) -> str:
        """The name of the student's file or folder."""
        return self.result.submission.student

    @property
    def set_by_hand(self) -> dict[str, float]:
        """The instructor's overrides, by question."""
        return {q: o.mark for q, o in self.overrides.items() if o.mark is not None}

    @property
    def lowered(self) -> dict[str, float]:
        """What the tests give, where an override gives less. It may be out of date."""
        earned = self.result.earned | {TOTAL: self.automatic}
        return {
            q: earned[q] for q, m in self.set_by_hand.items() if earned.get(q, 0) > m
        }

    @property
    def points(self) -> dict[str, float | None]:
        """Each check's and written answer's points, or None while it awaits a mark."""
        found: dict[str, float | None] = {
            **self.result.earned,
            **dict.fromkeys(self.result.doubts),
            **{each.question: each.mark for each in self.written},
        }
        return {name: self.set_by_hand.get(name, got) for name, got in found.items()}

    @property
    def automatic(self) -> float:
        """The points from the checks, before any override."""
        return sum(self.result.earned.values())

    @property
    def total(self) -> float:
        """The points so far, in which whatever awaits its mark counts as 0."""
        return self.set_by_hand.get(TOTAL, sum(filter(None, self.points.values())))

    @property
    def unmarked(self) -> int:
        """How many checks and written answers await a mark."""
        return 0 if TOTAL in self.set_by_hand else [*self.points.values()].count(None)

    @property
    def is_final(self) -> bool:
        """Whether the total can go to a gradebook. An unread file's 0 cannot."""
        was_read = bool(self.result.submission.cells) or TOTAL in self.set_by_hand
        return was_read and not self.unmarked

    @property
    def notes(self) -> list[str]:
        """What the student and the instructor should know."""
        notes, doubts = list(self.result.notes), self.result.doubts
        waiting = [check for check in doubts if check not in self.set_by_hand]
        for why in dict.fromkeys(doubts[check] for check in waiting):
            checks = ", ".join(check for check in waiting if doubts[check] == why)
            notes.append(f"Unmarked: {checks}. {why}")
        for each in self.written:
            if not each.answer and each.elsewhere:
                places = ", ".join(place for place, _ in each.elsewhere[:3])
                notes.append(f"The {each.question}'s cell is empty. See: {places}.")
            elif not each.answer and self.result.submission.cells:
                notes.append(f"No {each.question} was found.")
        for question, mark in self.set_by_hand.items():
            more = self.lowered.get(question)
            tested = f", though the tests give {more:g}" if more else ""
            notes.append(f"The instructor set {question} to {mark:g}{tested}.")
        return notes
