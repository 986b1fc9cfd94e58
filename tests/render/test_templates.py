"""What can be checked of a template without running it, so that no rare branch hides a fault."""

import pytest
from jinja2 import nodes

from exopt.render.environment import View
from exopt.render.wording import Wording

ENVIRONMENT = Wording().environment
TEMPLATES = ENVIRONMENT.list_templates(filter_func=lambda name: name.endswith(".md.j2"))


@pytest.mark.parametrize("name", TEMPLATES)
def test_every_view_that_a_template_calls_exists(name):
    tree = ENVIRONMENT.parse(ENVIRONMENT.loader.get_source(ENVIRONMENT, name)[0])
    local = {node.name for node in tree.find_all(nodes.Name) if node.ctx != "load"}
    local |= {node.target for node in tree.find_all(nodes.Import)}
    calls = (
        call.node for call in tree.find_all(nodes.Call) if isinstance(call.node, nodes.Getattr)
    )
    used = {(c.node.name, c.attr) for c in calls if isinstance(c.node, nodes.Name)}
    views = {key: view for key, view in ENVIRONMENT.globals.items() if isinstance(view, View)}
    assert not [(m, f) for m, f in used if m in views.keys() - local and not hasattr(views[m], f)]
    assert not {node.name for node in tree.find_all(nodes.Filter)} - set(ENVIRONMENT.filters)
