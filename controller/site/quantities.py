"""Field types that read a number with its unit and hold it in SI."""

from functools import partial
from typing import Annotated

from pydantic import BeforeValidator, Field

from controller.site.units import parse_quantity

SI_UNIT = "x-si-unit"  # marks a quantity in the JSON Schema


def in_unit(si_unit: str) -> BeforeValidator:
    written = Annotated[str, Field(json_schema_extra={SI_UNIT: si_unit})]
    return BeforeValidator(partial(parse_quantity, si_unit=si_unit), json_schema_input_type=written)


Length = Annotated[float, Field(gt=0), in_unit("m")]
LengthOrZero = Annotated[float, Field(ge=0), in_unit("m")]
Area = Annotated[float, Field(gt=0), in_unit("m^2")]
AreaOrZero = Annotated[float, Field(ge=0), in_unit("m^2")]
Volume = Annotated[float, Field(gt=0), in_unit("m^3")]
VolumeFlow = Annotated[float, Field(gt=0), in_unit("m^3/s")]
VolumeFlowOrZero = Annotated[float, Field(ge=0), in_unit("m^3/s")]
SpeedOrZero = Annotated[float, Field(ge=0), in_unit("m/s")]
Duration = Annotated[float, Field(gt=0), in_unit("s")]
Density = Annotated[float, Field(gt=0), in_unit("kg/m^3")]
Temperature = Annotated[float, Field(gt=0), in_unit("K")]
Viscosity = Annotated[float, Field(gt=0), in_unit("Pa*s")]
SurfaceTension = Annotated[float, Field(gt=0), in_unit("N/m")]
Pressure = Annotated[float, Field(gt=0), in_unit("Pa")]
MassFlow = Annotated[float, Field(gt=0), in_unit("kg/s")]
MassFlowOrZero = Annotated[float, Field(ge=0), in_unit("kg/s")]
RotationSpeed = Annotated[float, Field(gt=0), in_unit("1/s")]
