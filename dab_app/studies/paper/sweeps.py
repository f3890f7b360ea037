"""What the paper's claims and figures are recomputed from."""

from dab_app.cache import Results, solved
from dab_app.forms import Form
from dab_app.studies.ac import AcStudy
from dab_app.studies.equilattice import EquilatticeStudy
from dab_app.studies.paper.asymmetry import asymmetry_trials
from dab_app.studies.pc import PcStudy, design_task, pc_task


class PaperSweeps:
    """The sweeps of the paper's three pages at their defaults, and a few results more.

    Those defaults are the paper's settings, so this shares the pages' cache entries.
    """

    def __init__(self, results: Results) -> None:
        self.ac = AcStudy(Form(AcStudy.fields, {}), results)
        self.pc = PcStudy(Form(PcStudy.fields, {}), results)
        self.lattices = EquilatticeStudy(Form(EquilatticeStudy.fields, {}), results)
        self.wide_lattice = results.peek(design_task("equilattice", 50, 1024))
        # A cardinality is furthest above capacity at the SNR where it is first needed.
        firsts = (pc_task(span.low, len(span.last.pmf)) for span in self.pc.spans if span.low)
        self.firsts = solved(results.peek_all(firsts))
        self.asymmetry = asymmetry_trials(results)
