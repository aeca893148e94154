"""The table that turns on the OPC UA server for the site's SCADA."""

from controller.site.section import Section


class ScadaSection(Section):
    pass
