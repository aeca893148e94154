"""The site file's JSON Schema, from which editors offer keys and underline mistakes."""

from typing import Any

from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue

from controller.site.document import Site
from controller.site.process import LIFT_NEEDS
from controller.site.units import SI_UNIT, usual_units


class _AsWritten(GenerateJsonSchema):
    """Describes the TOML that people write, where pydantic would describe what it holds."""

    def nullable_schema(self, schema: Any) -> JsonSchemaValue:
        return self.generate_inner(schema["schema"])  # TOML has no null

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False

    def model_field_schema(self, schema: Any) -> JsonSchemaValue:
        key = super().model_field_schema(schema)
        if not isinstance(key.get("default"), str | int | float):
            key.pop("default", None)
        return key


def site_schema() -> dict[str, Any]:
    schema = Site.model_json_schema(schema_generator=_AsWritten)
    for table in (schema, *schema["$defs"].values()):
        for key in table.get("properties", {}).values():
            if SI_UNIT in key:
                _describe_quantity(key, key.pop(SI_UNIT))
    no_lift = [{"required": [table]} for table in ("process", "machines", "timers")]
    schema |= {"if": {"anyOf": no_lift}, "else": {"required": list(LIFT_NEEDS)}}
    return {"$schema": _AsWritten.schema_dialect, **schema, "title": "Airlift site file"}


def _describe_quantity(key: dict[str, Any], si_unit: str) -> None:
    measure, usual = usual_units(si_unit)
    key["description"] = f"{key.get('description', '')} Give {measure}, in {usual}.".lstrip()
    key["pattern"] = r"^\s*[-+−]?[.,]?[0-9]"
    if not si_unit:
        key["type"] = ["string", "number"]
    if "default" in key:
        key["default"] = f"{key['default']:g} {si_unit}{' abs' * (si_unit == 'Pa')}".strip()
