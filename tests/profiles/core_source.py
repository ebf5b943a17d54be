"""What one of Home Assistant's own integrations offers, read from its files.

Nothing of it is imported, since the libraries that it needs are not installed.
"""

import ast
import json
import re
from collections import defaultdict
from functools import cache, cached_property
from itertools import product

from homeassistant.util.yaml import load_yaml_dict

RUN_TIME_VALUE = "0123"
"""Stands for a part of a unique id that only a real device knows, such as its serial number."""

GOODWE_SENSORS = {"goodwe==0.4.10": ["battery_soc", "pbattery1", "ppv"]}
"""GoodWe's sensors are named by its library alone. Read a new version's `et.py`, and list those that it still has."""


class CoreIntegration:
    """The folder of one integration."""

    def __init__(self, folder):
        self.folder = folder

    @cached_property
    def actions(self):
        """Its `services.yaml`."""
        path = self.folder / "services.yaml"
        return load_yaml_dict(path) if path.exists() else {}

    def translations(self, platform):
        """Return the texts for the entities of a platform, by translation key."""
        return self._english.get("entity", {}).get(platform, {})

    def unique_ids(self, platform):
        """Return each unique id that a platform builds, with the translation key of its entity."""
        source = _read_source(self._files(platform))
        descriptions = source.descriptions + self._descriptions_from_library(platform)
        return {
            unique_id: description.get("translation_key", description.get("key"))
            for description in descriptions
            for unique_id in source.unique_ids(description)
        }

    @cached_property
    def _english(self):
        return json.loads((self.folder / "translations" / "en.json").read_text(encoding="utf-8"))

    def _files(self, platform):
        files = [self.folder / f"{name}.py" for name in (platform, "entity", "const")]
        files += sorted((self.folder / platform).glob("*.py"))
        return tuple(path for path in files if path.exists())

    def _descriptions_from_library(self, platform):
        """Stand in for the descriptions of entities that an integration gets from its library."""
        if self.folder.name == "victron_gx":
            # Its translations are generated from the library's list of metrics.
            return [{"unique_id": key, "translation_key": key} for key in self.translations(platform)]
        if self.folder.name == "goodwe" and platform == "sensor":
            (library,) = json.loads((self.folder / "manifest.json").read_text(encoding="utf-8"))["requirements"]
            return [{"id_": key} for key in GOODWE_SENSORS.get(library, [])]
        if self.folder.name == "lg_thinq":
            # Its keys are members of the library's enum, whose values are their names in lower case.
            source = (self.folder / f"{platform}.py").read_text(encoding="utf-8")
            return [{"property_id": name.lower()} for name in re.findall(r"\bkey=ThinQProperty\.(\w+)", source)]
        return []


class PlatformSource:
    """The modules that make one platform's entities. Names are followed without regard to their scope."""

    def __init__(self, files):
        self._assigned = defaultdict(list)
        calls = []
        for path in files:
            for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
                for name, value in _assignments(node):
                    self._assigned[name].append(value)
                if isinstance(node, ast.Call):
                    calls.append(node)
        literals = [self._text_arguments(call) for call in calls]
        self.descriptions = [arguments for arguments in literals if "key" in arguments]

    def unique_ids(self, description):
        """Return what each assignment of a unique id gives for one entity description."""
        expressions = self._assigned["_attr_unique_id"] + self._assigned["unique_id"]
        return {text for each in expressions for text in self._texts(each, description, {"unique_id"})}

    def _text_arguments(self, call):
        """Return a call's keyword arguments that are texts, or constants that hold one."""
        arguments = {}
        for keyword in call.keywords:
            value, name = keyword.value, _name_of(keyword.value)
            if name and name.isupper() and len(self._assigned[name]) == 1:
                (value,) = self._assigned[name]
            if _is_text(value):
                arguments[keyword.arg] = value.value
        return arguments

    def _texts(self, node, description, followed):
        """Return the texts that an expression may give. `followed` has the names that led here, to end a circle."""
        if _is_text(node):
            return {node.value}
        if isinstance(node, ast.FormattedValue):
            return self._texts(node.value, description, followed)
        if isinstance(node, ast.JoinedStr):
            parts = [self._texts(part, description, followed) for part in node.values]
            return {"".join(choice) for choice in product(*parts)}
        if isinstance(node, ast.IfExp):
            return self._texts(node.body, description, followed) | self._texts(node.orelse, description, followed)
        name = _name_of(node.func if isinstance(node, ast.Call) else node)
        if name in description:
            return {description[name]}
        texts = {RUN_TIME_VALUE}
        if name and name not in followed:
            for value in self._assigned[name]:
                texts |= self._texts(value, description, followed | {name})
        return texts


_read_source = cache(PlatformSource)


def _assignments(node):
    """Return the names that a statement or a keyword argument gives a value, each with that value."""
    if isinstance(node, ast.Assign):
        return [(_name_of(target), node.value) for target in node.targets]
    if isinstance(node, ast.AnnAssign) and node.value:
        return [(_name_of(node.target), node.value)]
    if isinstance(node, ast.FunctionDef) and node.name == "get_unique_id":
        return [(node.name, each.value) for each in node.body if isinstance(each, ast.Return)]
    if isinstance(node, ast.keyword) and isinstance(node.value, ast.JoinedStr):
        return [(node.arg, node.value)]
    return []


def _name_of(node):
    """Return `key` for `key`, `self.key` and `description.key` alike; None for any other expression."""
    if isinstance(node, ast.Name):
        return node.id
    if isinstance(node, ast.Attribute):
        return node.attr
    return None


def _is_text(node):
    return isinstance(node, ast.Constant) and isinstance(node.value, str)
