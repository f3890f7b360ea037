"""What the paper's claims and figures are recomputed from."""

from dab_app import tasks
from dab_app.cache.results import Results
from dab_app.forms.form import Form
from dab_app.studies.ac import AcStudy
from dab_app.studies.base import Study, solved
from dab_app.studies.equilattice import EquilatticeStudy
from dab_app.studies.pc import PcStudy


class PaperStudy(Study):
    """The other pages' defaults are the paper's settings, so this shares their cache entries."""

    name = "paper"

    def __init__(self, form: Form, results: Results) -> None:
        self.ac = AcStudy(Form(AcStudy.fields, {}), results)
        self.pc = PcStudy(Form(PcStudy.fields, {}), results)
        self.lattices = EquilatticeStudy(Form(EquilatticeStudy.fields, {}), results)
        self.wide_lattice = results.peek(tasks.design("equilattice", 50, 1024))
        # A cardinality is furthest above capacity at the SNR where it is first needed.
        firsts = (tasks.pc(span.low, len(span.last.pmf)) for span in self.pc.spans if span.low)
        self.firsts = solved(results.peek_all(firsts))
        self.is_complete = not results.missing
