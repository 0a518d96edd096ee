"""The builds that the proofs are about, and what stands in for their parts."""

from typing import NamedTuple

from mho.hw.formats import loop_operands
from mho.model.formats import LOOPS, Parameters
from mho.model.relay import relay_banks

from .streams import is_owed

BUILDS = {"default": Parameters(), "full": Parameters.full()}


class Rate(NamedTuple):
    """A core offers no more than `gives` results for each `takes` items of its source."""

    source: str
    takes: int
    result: str
    gives: int
    most: int = 1

    def is_owed(self, bench, core, cleared=0):
        source, result = getattr(core, self.source), getattr(core, self.result)
        return is_owed(bench, source, self.takes, result, self.gives, most=self.most, cleared=cleared)


def rates(parameters):
    """Proved of each core by itself, and then relied on where a proof leaves that core out."""
    channels, operands = len(relay_banks("mutual" in parameters.elements)), loop_operands(parameters)
    return {
        "fir": [Rate("samples", 1, "phasors", channels)],
        "former": [
            Rate("phasors", channels, "loops", operands * len(LOOPS)),
            Rate("phasors", channels, "measured", 2 * len(LOOPS)),
        ],
        "comparator": [Rate("loops", operands, "inside", 1, most=3)],
    }


def abstract_store(bench, path=""):
    """Lets a pass over the image end on any clock, with any checksum, and the audit give any verdict.

    So no run needs thousands of clocks. The store's own proof has the real count and sum.
    """
    netlist, store = bench.netlist, bench.netlist["Store.elaborate"]
    bench.usually(netlist.cut(store.index), bench.any(3).as_signed(), 4)
    bench.usually(netlist.cut(store.self.word), bench.any(), 6)
    for scan in netlist.calls("Store._scan"):
        bench.usually(netlist.cut(scan.total), 0, 6)
    netlist.remove(f"{path}audit")
    bench.usually(netlist["Peripheral.elaborate"].audit.failed, 0, 10)
