from pydantic import BaseModel, ConfigDict


class Section(BaseModel):
    """A table of the site file. A key that nothing reads is an error."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)
