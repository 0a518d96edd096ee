"""How long a device with ancillary elements is busy with a sample, without simulating it."""

from collections.abc import Mapping

from ..model.design import RelayWords
from ..model.formats import SAMPLE_BITS, Parameters
from ..model.neural.weights import MEMORY_WORDS, Weights
from ..model.relay import relay_banks
from .ancillary.bank import ancillary_program
from .calculator.steps import Left
from .program import Program

_WORD_CLOCKS = 4 * SAMPLE_BITS
"""From one of the converter's channels to the next."""
_DECISION_CLOCKS, _ROW_CLOCKS = 260, 24
_TAKE_CLOCKS, _LAYER_CLOCKS, _NETWORK_CLOCKS = 3, 18, 70
_SPARE_CLOCKS = 100


def busy_clocks(words: RelayWords, parameters: Parameters) -> int:
    """At most, from a sample's first word to the end of the audit after it."""
    channels, design = len(relay_banks("mutual" in parameters.elements)), words.ancillary
    weights = {"ct_restoration": design.restoration_weights, "high_impedance": design.high_impedance_weights}
    bank = _bank_clocks(ancillary_program(parameters.elements), design.filters.taps.shape[1], weights)
    deciding = _DECISION_CLOCKS + _ROW_CLOCKS * len(words.comparator.rows)
    filtering = 2 * channels * (words.fir.taps.shape[1] + 4)
    audit = max(MEMORY_WORDS, 4 * parameters.max_taps)
    return (channels - 1) * _WORD_CLOCKS + max(deciding + bank, filtering) + audit + _SPARE_CLOCKS


def _bank_clocks(program: Program, taps: int, weights: Mapping[str, Weights | None]) -> int:
    """The program waits for each word that it takes. The filter sums its older taps while the program goes on."""
    code, clock, summed = program.code(), 0, 0
    for step in code.steps:
        clock += 1 + step.pause
        if step.left == Left.INPUT:
            port = code.inputs[step.left_at]
            clock += _network_clocks(weights[port]) if port in weights else _TAKE_CLOCKS
            summed = clock + 2 * len(program.banks) * taps if port == "filter" else summed
    return max(clock, summed)


def _network_clocks(weights: Weights | None) -> int:
    """For one lane."""
    own = weights.inputs + weights.memory_words + _LAYER_CLOCKS * len(weights.layers) if weights else _LAYER_CLOCKS
    return _NETWORK_CLOCKS + own
