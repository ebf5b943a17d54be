import dataclasses
from functools import cached_property

import pytest

from solver_core.model.frozen import replace


@dataclasses.dataclass(frozen=True)
class Rectangle:
    width: int
    height: int

    @cached_property
    def area(self):
        return self.width * self.height


@dataclasses.dataclass(frozen=True)
class UprightRectangle(Rectangle):
    def __post_init__(self):
        if self.width > self.height:
            raise ValueError("it lies on its side")


def test_a_copy_has_the_changes_and_is_frozen_too():
    original = Rectangle(2, 3)
    copy = replace(original, width=5)
    assert (original, copy) == (Rectangle(2, 3), Rectangle(5, 3))
    with pytest.raises(dataclasses.FrozenInstanceError):
        copy.width = 6


def test_a_name_that_is_no_field_is_refused():
    with pytest.raises(TypeError, match="depth"):
        replace(Rectangle(2, 3), depth=5)


def test_a_cached_property_is_worked_out_anew():
    original = Rectangle(2, 3)
    assert (original.area, replace(original, width=5).area) == (6, 15)


def test_the_class_checks_the_new_values():
    with pytest.raises(ValueError, match="on its side"):
        replace(UprightRectangle(2, 3), width=5)
