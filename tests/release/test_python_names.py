"""A program that was written against the last release still finds its names, and can call them as it did."""

import pkgutil

from tests.release.python_names import describe


def breaks(old, new):
    positional, keywords, required, members = (
        (old.get(part, []), new.get(part, [])) for part in ("positional", "keywords", "required", "members")
    )
    if positional[1][: len(positional[0])] != positional[0]:
        yield f"took {positional[0]} by position, and takes {positional[1]}"
    yield from (f"has lost {name}" for then, now in (keywords, members) for name in then if name not in now)
    yield from (f"now needs {name}" for name in required[1] if name not in required[0])


def test_the_names_import_and_take_the_same_arguments(recorded):
    today = {name: pkgutil.resolve_name(name) for name in recorded["names"]}
    described = {name: old for name, old in recorded["names"].items() if old}
    assert [f"{name} {fault}" for name, old in described.items() for fault in breaks(old, describe(today[name]))] == []


def test_only_an_optional_argument_at_the_end_is_no_break():
    old = describe(lambda a, b=0, *, c=0: None)
    assert list(breaks(old, describe(lambda a, b=0, new=0, *, c=0, newer=0: None))) == []
    for broken in (lambda a, new=0, b=0, *, c=0: 0, lambda a, b, *, c=0: 0, lambda a, b=0: 0, lambda a, *, b=0, c=0: 0):
        assert len(list(breaks(old, describe(broken)))) == 1
