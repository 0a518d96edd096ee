"""Which of a record's channels feed the relay."""

from typing import Annotated

from pydantic import AfterValidator, BeforeValidator, Field

from .schema import Table


def _name_or_number(value: object) -> object:
    if (isinstance(value, str) and value.strip()) or (type(value) is int and value >= 1):
        return value
    raise ValueError("give the channel's name in quotes, or its number from 1")


def _ratio(value: float | None) -> float | None:
    if value is not None and not 1e-6 <= abs(value) <= 1e9:
        raise ValueError("give primary over secondary, such as 2000; a negative ratio reverses the polarity")
    return value


ChannelChoice = Annotated[str | int | None, BeforeValidator(_name_or_number)]
Ratio = Annotated[float | None, AfterValidator(_ratio)]


class Channels(Table):
    va: ChannelChoice = Field(
        default=None,
        description="A channel's name, or its place among the analog channels from 1. See [Records](records.md)",
    )
    vb: ChannelChoice = Field(default=None, description="Likewise")
    vc: ChannelChoice = Field(default=None, description="Likewise")
    ia: ChannelChoice = Field(default=None, description="Likewise")
    ib: ChannelChoice = Field(default=None, description="Likewise")
    ic: ChannelChoice = Field(default=None, description="Likewise")
    parallel: ChannelChoice = Field(
        default=None,
        description='The parallel line\'s residual current, for `[mutual]`. The default is "3I0 parallel"',
    )
    received: ChannelChoice = Field(
        default=None, description="The digital channel that carries the far end's signal, for `[teleprotection]`"
    )
    voltage_ratio: Ratio = Field(
        default=None,
        description="Primary over recorded value, in place of the record's ratio. Negative reverses the polarity",
    )
    current_ratio: Ratio = Field(default=None, description="Likewise")
    parallel_ratio: Ratio = Field(default=None, description="Likewise. The default is `current_ratio`")
