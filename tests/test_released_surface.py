from tests import surface


def test_nothing_that_was_released_is_gone_or_changed():
    released = surface.released()
    assert len(released) > 1000
    assert sorted(released - surface.today()) == []


def test_a_changed_signature_loses_a_fact_and_a_new_option_does_not():
    def facts(function):
        return set(surface.of_signature("f", function))

    before = facts(lambda a, b=1, *, c=2: None)
    assert before < facts(lambda a, b=1, d=3, *, e=4, c=2: None)
    for broken in (
        lambda a, d=3, b=1, *, c=2: None,
        lambda a, b=5, *, c=2: None,
        lambda a, *, b=1, c=2: None,
        lambda a, b=1, *, c=2, d: None,
        lambda x, b=1, *, c=2: None,
    ):
        assert before - facts(broken)
