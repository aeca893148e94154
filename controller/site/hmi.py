"""The table that says how the HMI is served."""

from controller.site.section import Section


class HmiSection(Section):
    host: str = "127.0.0.1"
    port: int = 8080
