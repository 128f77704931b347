"""Changes to files of sources keep each file's style, and leave the other sources as they are."""

import pytest
from machines import Machine

from debconf_diag.system.disk.apt_config import config_of
from debconf_diag.system.disk.lists import Lists
from debconf_diag.system.disk.overlay import Overlay
from debconf_diag.system.disk.source_editor import SourceEditor
from debconf_diag.system.disk.tree import Tree

URI = "http://example.org/debian"
FORMS = {
    "lines": (
        "a.list",
        f"# ours\ndeb [arch=amd64] {URI} one main # old\ndeb-src {URI} one main\ndeb {URI} two main\n",
    ),
    "windows": ("a.list", f"deb {URI} one main\r\ndeb-src {URI} one main\r\ndeb {URI} two main\r\n"),
    "one stanza": (
        "a.sources",
        f"Types: deb deb-src\nURIs: {URI}\n# a note\nSuites: one\n two\nComponents: main\n",
    ),
    "two stanzas": (
        "a.sources",
        f"Types: deb deb-src\nURIs: {URI}\nSuites: one\nComponents: main\nEnabled: yes\n\n"
        f"types: deb\nuris: {URI}\nsuites: two\ncomponents: main",
    ),
}


def edited(form, change):
    """The sources for binary packages after a change to the first, and whether deb-src still has that one."""
    machine = Machine()
    machine.put(f"etc/apt/sources.list.d/{FORMS[form][0]}", FORMS[form][1].encode())
    tree = Tree(str(machine.root))
    lists = Lists(tree, config_of(tree), ["amd64"], (), "")
    editor = SourceEditor(lists)
    change(editor, lists.sources[0].line)
    lines = lists.of_tree(Overlay(tree, editor.files())).lines
    binary = sorted(f"{line.suite}/{'+'.join(line.components)}" for line in lines if line.kind == "deb")
    return binary, any(line.kind == "deb-src" and line.suite == "one" for line in lines)


@pytest.mark.parametrize("form", FORMS)
def test_another_suite(form):
    assert edited(form, lambda editor, line: editor.change(line, "new")) == (["new/main", "two/main"], False)


@pytest.mark.parametrize("form", FORMS)
def test_disabling(form):
    assert edited(form, lambda editor, line: editor.disable(line)) == (["two/main"], False)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("component", ["main", "contrib"])
def test_adding(form, component):
    found = edited(form, lambda editor, line: editor.add(line, "new", URI, [component]))
    assert found == ([f"new/{component}", "one/main", "two/main"], True)
