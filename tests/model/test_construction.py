import pickle
from dataclasses import MISSING, FrozenInstanceError, fields, replace

import pytest

from openpsa_uq.model.elements import BasicEvent, Gate, Parameter
from openpsa_uq.model.expressions.distributions import Distribution
from openpsa_uq.model.expressions.expression import Operation, Reference
from openpsa_uq.model.logic import Formula


@pytest.mark.parametrize("kind", [BasicEvent, Gate, Parameter, Formula, Reference, Operation, Distribution])
def test_a_quickly_built_class_is_still_a_frozen_dataclass(kind):
    assert not hasattr(kind, "__post_init__")
    needed = [field.name for field in fields(kind) if field.default is MISSING]
    assert all(field.default_factory is MISSING for field in fields(kind))
    built = kind(*needed)
    for field in fields(kind):
        assert getattr(built, field.name) == (field.name if field.name in needed else field.default)
        assert getattr(replace(built, **{field.name: "other"}), field.name) == "other"
        with pytest.raises(FrozenInstanceError):
            setattr(built, field.name, "other")
    assert pickle.loads(pickle.dumps(built)) == built
    with pytest.raises(TypeError, match=kind.__name__):
        kind()
