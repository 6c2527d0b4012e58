"""cluster.yaml, by Ray's own rules. Nothing here starts a machine or opens a connection."""

from importlib.metadata import requires
from pathlib import Path

import jsonschema
import pytest
import yaml
from packaging.requirements import Requirement
from ray.autoscaler._private.util import prepare_config, validate_config

pytestmark = pytest.mark.ray

CONFIG = yaml.safe_load((Path(__file__).parents[3] / "cluster.yaml").read_text())


def test_it_fits_the_schema():
    validate_config(CONFIG)
    with pytest.raises(jsonschema.ValidationError):
        validate_config(CONFIG | {"max_wrokers": 1})


def test_its_image_has_a_ray_that_we_accept():
    (ray,) = [
        r for r in map(Requirement, requires("tflex-parser")) if r.name == "ray" and not r.marker
    ]
    assert CONFIG["docker"]["image"].split(":")[1].split("-")[0] in ray.specifier


def test_each_node_has_an_image_a_role_the_extras_and_room_for_files():
    config = prepare_config(CONFIG)  # with Ray's defaults
    for node_type in config["available_node_types"].values():
        assert node_type["node_config"]["ImageId"].startswith("resolve:ssm:/aws/service/")
        assert node_type["node_config"]["IamInstanceProfile"] == {"Name": "tflex"}
    for kind in ("head", "worker"):
        assert any('".[delphin]"' in command for command in config[f"{kind}_setup_commands"])
        assert config[f"{kind}_start_ray_commands"][-1].startswith("ulimit -n 65536; ray start")
