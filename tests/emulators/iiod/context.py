"""The parts of an IIO context, and the XML that describes them to a client."""

import errno
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from xml.etree import ElementTree

# libiio validates the XML. For each element: its children, and its possible attributes.
_GRAMMAR = {
    "context": ("context-attribute device", "name description"),
    "context-attribute": ("", "name value"),
    "device": ("channel attribute debug-attribute", "id name"),
    "channel": ("scan-element attribute", "id type name"),
    "scan-element": ("", "index format"),
    "attribute": ("", "name filename"),
    "debug-attribute": ("", "name"),
}


def _read_only(text):
    raise OSError(errno.EACCES, "the attribute is read-only")


@dataclass
class Attribute:
    name: str
    read: Callable
    write: Callable = _read_only
    is_shared: bool = False  # One file serves all channels of this type and direction.


@dataclass
class Channel:
    id: str
    is_output: bool
    attributes: list
    name: str = ""
    scan: tuple = ()  # Index and format, if it carries samples.

    @property
    def direction(self):
        return "output" if self.is_output else "input"

    def filename(self, attribute):
        stem = [self.id.rstrip("0123456789")] if attribute.is_shared else [self.id, self.name]
        return "_".join(filter(None, ["out" if self.is_output else "in", *stem, attribute.name]))


@dataclass
class Device:
    id: str
    name: str
    channels: list
    attributes: list
    debug_attributes: list
    core: object = None  # The Receiver or Transmitter that serves its buffers.

    @cached_property
    def places(self):
        """The attributes, by the words that say whose they are."""
        places = {(): self.attributes, ("DEBUG",): self.debug_attributes}
        return places | {(c.direction.upper(), c.id): c.attributes for c in self.channels}

    def find(self, *words):
        """Look up an attribute by the words that follow the device in a command."""
        *where, name = words
        for attribute in self.places.get(tuple(where), ()):
            if attribute.name == name:
                return attribute
        raise OSError(errno.ENOENT, "no such attribute")


def to_xml(model_name, devices):
    add = ElementTree.SubElement
    root = ElementTree.Element("context", name="local", description="Emulated radio")
    add(root, "context-attribute", name="hw_model", value=model_name)
    for device in devices:
        parent = add(root, "device", id=device.id, name=device.name)
        for channel in device.channels:
            node = add(parent, "channel", id=channel.id, type=channel.direction)
            if channel.name:
                node.set("name", channel.name)
            if channel.scan:
                add(node, "scan-element", index=str(channel.scan[0]), format=channel.scan[1])
            for attribute in channel.attributes:
                add(node, "attribute", name=attribute.name, filename=channel.filename(attribute))
        for attribute in device.attributes:
            add(parent, "attribute", name=attribute.name)
        for attribute in device.debug_attributes:
            add(parent, "debug-attribute", name=attribute.name)
    return f'<?xml version="1.0"?>{_doctype()}{ElementTree.tostring(root, "unicode")}'


def _doctype():
    rules = []
    for element, (children, attributes) in _GRAMMAR.items():
        content = f"({'|'.join(children.split())})*" if children else "EMPTY"
        rules.append(f"<!ELEMENT {element} {content}>")
        rules += [f"<!ATTLIST {element} {name} CDATA #IMPLIED>" for name in attributes.split()]
    return f"<!DOCTYPE context [{''.join(rules)}]>"
