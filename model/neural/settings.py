"""What every table with a network has, and the [ct_restoration] table."""

from pydantic import Field, ValidationInfo, field_validator

from ..element_settings import Element


class NetworkElement(Element):
    weights_file: str | None = Field(
        default=None,
        min_length=1,
        description="Weights from `mho train`, relative to this file. The default is those that come with mho",
    )

    @field_validator("weights_file")
    @classmethod
    def _beside_the_settings(cls, name: str | None, info: ValidationInfo) -> str | None:
        if name is None:
            return None
        if not (folder := (info.context or {}).get("folder")):
            raise ValueError("it is read only for settings that come from a file")
        return str((folder / name).absolute())


class CtRestoration(NetworkElement):
    """Raises an alarm while a current transformer saturates, and estimates the current that it should have given."""

    restore: bool = Field(default=False, description="The overcurrent stages work on the restored currents")
    min_current_percent: float = Field(
        default=150,
        ge=50,
        le=5000,
        description="Of `current_a`. A phase whose RMS over a cycle is less raises no alarm",
    )
