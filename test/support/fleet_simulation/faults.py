"""What went wrong in one seeded run, and the story that led there."""

from collections import Counter


class SimulationFault(AssertionError):
    """Its first line names the seed and the first fault. `checks` has the first complaint of each check."""

    def __init__(self, seed, checks, story):
        self.checks = checks
        first, *later = (f"{check}: {complaint}" for check, complaint in checks.items())
        super().__init__("\n".join([f"seed {seed}: {first}", *later, *story]))


class Record:
    """A run goes on after a fault, so that one check does not hide what another would find."""

    def __init__(self, seed, true_time):
        self.counts = Counter()
        self._seed, self._true_time = seed, true_time
        self._story, self._checks = [], {}

    def note(self, *what):
        self._story.append(" ".join(map(str, [f"{self._true_time():.1f}", *what])))

    def fault(self, check, complaint):
        if check not in self._checks:
            self._checks[check] = f"at {self._true_time():g} s, {complaint}"
            self.note("FAULT", check)

    def close(self):
        """Returns the counts. Raises `SimulationFault` if any check has failed."""
        if self._checks:
            raise SimulationFault(self._seed, self._checks, self._story)
        return self.counts
