"""A trained network as plain data, and its file. docs/networks.md has the format."""

import json
import re
from pathlib import Path
from typing import Literal, Self, get_args

from pydantic import Field, ValidationError, model_validator

from ..errors import InputError
from ..formats import LARGEST
from ..schema import Table
from ..text import decode, read_bytes

Use = Literal["ct-restoration", "high-impedance", "inrush"]
Activation = Literal["saturating-linear", "step", "sigmoid"]
ACTIVATIONS: tuple[Activation, ...] = get_args(Activation)

FORMAT, VERSION = "mho-network", 1
ONE = 1 << 12
"""In a 16-bit word that goes into a neuron or comes out of one."""
UNIT_GAIN = 1 << 10
LOWEST, HIGHEST = (-LARGEST - 1) / ONE, LARGEST / ONE
WEIGHT_FRACTIONS = range(8, 16)
LARGEST_WEIGHT = LARGEST >> WEIGHT_FRACTIONS[0]
HISTORY = 512
"""The samples that each feature's delay line holds."""
WIDEST = 256
MOST_LAYERS = 8
MEMORY_WORDS, NETWORK_HEADER_WORDS, LAYER_HEADER_WORDS = 2048, 2, 3
_MAX_BYTES = 1 << 20


class Layer(Table):
    activation: Activation
    limits: list[float] = Field(default=[LOWEST, HIGHEST], min_length=2, max_length=2)
    """Each neuron's sum is held between these before the activation."""
    biases: list[float] = Field(min_length=1)
    weights: list[list[float]]
    """A row for each neuron."""

    @property
    def largest(self) -> float:
        return max(abs(value) for row in [self.biases, *self.weights] for value in row)

    @model_validator(mode="after")
    def _fits_the_core(self) -> Self:
        if len(self.weights) != len(self.biases):
            raise ValueError(f"it has {len(self.biases)} biases and {len(self.weights)} rows of weights")
        if len(self.biases) > WIDEST:
            raise ValueError(f"it has {len(self.biases)} neurons, and the core takes {WIDEST}")
        if self.largest > LARGEST_WEIGHT:
            raise ValueError(f"it has a weight or bias of size {self.largest:g}, and the core takes ±{LARGEST_WEIGHT}")
        if not LOWEST <= self.limits[0] <= self.limits[1] <= -LOWEST:
            raise ValueError(f"its limits should rise, and lie within ±{-LOWEST:g}")
        return self


class Weights(Table):
    """The first layer's inputs are the newest sample's features, then those of `stride` samples before, and so on."""

    use: Use
    samples_per_cycle: int = Field(ge=1)
    features: list[str] = Field(min_length=1)
    delays: int = Field(ge=1)
    """How many samples of each feature it sees, the newest included."""
    stride: int = Field(ge=1, lt=HISTORY)
    provenance: dict[str, str | int | float] = Field(default_factory=dict)
    layers: list[Layer] = Field(min_length=1)

    @property
    def inputs(self) -> int:
        return self.delays * len(self.features)

    @property
    def memory_words(self) -> int:
        sizes = (LAYER_HEADER_WORDS + len(layer.biases) * (1 + len(layer.weights[0])) for layer in self.layers)
        return NETWORK_HEADER_WORDS + sum(sizes)

    @model_validator(mode="after")
    def _fits_the_core(self) -> Self:
        if (reach := (self.delays - 1) * self.stride) >= HISTORY:
            raise ValueError(f"it reaches back {reach} samples, and the core keeps {HISTORY - 1}")
        if self.inputs > WIDEST:
            raise ValueError(f"its delays and features make {self.inputs} inputs, and the core takes {WIDEST}")
        if len(self.layers) > MOST_LAYERS:
            raise ValueError(f"it has {len(self.layers)} layers, and the core takes {MOST_LAYERS}")
        width = self.inputs
        for number, layer in enumerate(self.layers, 1):
            if any(len(row) != width for row in layer.weights):
                raise ValueError(f"layer {number} has {width} inputs, so each row should have {width} weights")
            width = len(layer.biases)
        if width != 1:
            raise ValueError(f"its last layer has {width} neurons, and should have one")
        if self.memory_words > MEMORY_WORDS:
            raise ValueError(f"it needs {self.memory_words} words of memory, and the core has {MEMORY_WORDS}")
        return self

    def to_json(self) -> str:
        """With each neuron on a line of its own."""
        text = json.dumps({"format": FORMAT, "version": VERSION} | self.model_dump(), indent=1)
        return re.sub(r"\[\n[-+.,\de\s]*\]", lambda row: json.dumps(json.loads(row[0])), text) + "\n"


def shipped_weights(use: Use) -> Path:
    return Path(__file__).parent / "trained" / f"{use}.json"


def load_weights(
    use: Use,
    path: str | Path | None = None,
    *,
    features: tuple[str, ...] | None = None,
    samples_per_cycle: int | None = None,
) -> Weights:
    """Those of `path`, or the shipped ones. They are refused unless they are for these features and this rate."""
    source = str(path) if path else f"the {use} network that comes with mho"
    weights = _parse(decode(read_bytes(Path(path or shipped_weights(use)), _MAX_BYTES), source)[0], source, use)
    if weights.use != use:
        raise InputError(f"{source} holds weights for {weights.use}, not {use}; {_remedy(use)}")
    if features and tuple(weights.features) != features:
        raise InputError(
            f"{source} takes {len(weights.features)} feature(s) ({', '.join(weights.features)[:200]}), and this build "
            f"gives {len(features)} ({', '.join(features)}); {_remedy(use)}"
        )
    if samples_per_cycle and weights.samples_per_cycle != samples_per_cycle:
        raise InputError(
            f"{source} was trained at {weights.samples_per_cycle} samples per cycle, and the settings have "
            f"{samples_per_cycle}; change [sampling] samples_per_cycle, or {_remedy(use)}"
        )
    return weights


def _remedy(use: Use) -> str:
    return f"give as weights_file what this writes: mho train {use} --settings FILE --out FILE"


def _parse(text: str, source: str, use: Use) -> Weights:
    try:
        content = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{source} is damaged, or is not JSON ({error}); {_remedy(use)}") from None
    if not isinstance(content, dict) or content.pop("format", None) != FORMAT:
        raise InputError(f'{source} is not a file of weights: it lacks "format": "{FORMAT}"; {_remedy(use)}')
    if (version := content.pop("version", None)) != VERSION:
        raise InputError(
            f"{source} has version {version!r:.20} of the format, and this mho reads version {VERSION}; "
            f"upgrade mho, or {_remedy(use)}"
        )
    try:
        return Weights.model_validate(content)
    except ValidationError as error:
        raise InputError(f"{source} cannot be used: {first_problem(error)}; {_remedy(use)}") from None


def first_problem(error: ValidationError) -> str:
    detail = error.errors()[0]
    place = " ".join(str(part + 1 if isinstance(part, int) else part) for part in detail["loc"])
    reason = detail["msg"].removeprefix("Value error, ").replace("Input should", "it should")
    return f"{place.replace('layers ', 'layer ')[:80]}: {reason}".removeprefix(": ")
