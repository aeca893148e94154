import re

from controller.site.schema import site_schema
from tests.support.field import site_from
from tests.support.processes import ROOT


def test_every_key_is_in_the_manual():
    schema = site_schema()
    keys = {key for table in (schema, *schema["$defs"].values()) for key in table["properties"]}
    manual = "".join(page.read_text() for page in (ROOT / "docs").glob("*.md"))
    code = " ".join(re.findall(r"```toml[^`]+|`[^`\n]+`", manual))
    assert keys - set(re.findall(r"\w+", code)) == set()


def test_the_manuals_smallest_file_loads(tmp_path):
    text = re.search(r"```toml\n(.*?)```", (ROOT / "docs/site-file.md").read_text(), re.DOTALL)[1]
    assert site_from(tmp_path, text).plant.lift == 3
