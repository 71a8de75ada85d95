"""Telling the format of a network's file from its content. Nothing is unpickled, and no framework is loaded."""

from __future__ import annotations

import codecs
import io
import json
import re
import struct
import warnings
from typing import IO, Literal, TypeAlias

from exactnda.support.files import PathLike

FileFormat: TypeAlias = Literal[
    "json",
    "onnx",
    "npz",
    "npz state_dict",
    "npy",
    "pytorch",
    "torchscript",
    "pt2",
    "safetensors",
    "keras",
    "hdf5",
    "pickle",
    "gzip",
    "zip",
    "text",
    "binary",
]
"""The last three stand for any other file of their kind. A damaged zip archive is "zip" too."""

_SIGNATURES: dict[bytes, FileFormat] = {
    b"\x93NUMPY": "npy",
    b"\x89HDF\r\n\x1a\n": "hdf5",
    b"\x1f\x8b\x08": "gzip",
    b"\x08": "onnx",  # The tag of a model's first field. No text starts with it.
}
_ZIP_SIGNATURES = (b"PK\x03\x04", b"PK\x05\x06")

_TELLING_MEMBERS: dict[str, FileFormat] = {
    "archive_format": "pt2",
    "serialized_exported_program.json": "pt2",
    "constants.pkl": "torchscript",
    "data.pkl": "pytorch",
    "model.weights.h5": "keras",
}
"""The first of these that a zip archive holds decides, since the richer formats of PyTorch hold a data.pkl too."""

_PARAMETER = re.compile(r"(\w+(\.\w+)+|weight|weight_(ih|hh)\w*)\.npy")
"""The member for a key of a state_dict: a path through submodules, or the weights of a single layer."""

_PICKLE = re.compile(rb"\x80[\x02-\x05]")
_PYTORCH_NUMBER = (0x1950A86A20F9469CFC6C).to_bytes(10, "little")
"""What `torch.save` pickles first when it writes no zip archive."""

_MAX_SAFETENSORS_HEADER = 100_000_000
_TEXT_SAMPLE_BYTES = 4096
_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0e-\x19]")


def file_format(data: bytes) -> FileFormat:
    """The format of a file with this content. The file may still be damaged.

    >>> file_format(b'{"format": "exactnda-network"}'), file_format(b"\\x93NUMPY")
    ('json', 'npy')
    """
    # This comes first: the file starts with its header's length, which can look like any short signature.
    if _is_safetensors(data):
        return "safetensors"
    if data.startswith(_ZIP_SIGNATURES):
        return _zip_format(io.BytesIO(data))
    if _PICKLE.match(data):
        return "pytorch" if _PYTORCH_NUMBER in data[:32] else "pickle"
    for signature, found in _SIGNATURES.items():
        if data.startswith(signature):
            return found
    return _text_format(data)


def format_on_disk(path: PathLike) -> FileFormat:
    """The format of a file, told from its beginning and a zip archive's list of members. The rest is not read.

    Raises:
        OSError: If the file cannot be read.
    """
    with open(path, "rb") as stream:
        beginning = stream.read(_TEXT_SAMPLE_BYTES + 1)
        if beginning.startswith(_ZIP_SIGNATURES) and not _is_safetensors(beginning):
            return _zip_format(stream)
    return file_format(beginning)


def _is_safetensors(data: bytes) -> bool:
    return data[8:9] == b"{" and int.from_bytes(data[:8], "little") <= _MAX_SAFETENSORS_HEADER


def _zip_format(stream: IO[bytes]) -> FileFormat:
    import zipfile

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            members = zipfile.ZipFile(stream).namelist()
    except (zipfile.BadZipFile, struct.error, EOFError, OSError, RuntimeError, OverflowError, ValueError):
        return "zip"
    file_names = {member.rpartition("/")[2] for member in members}
    for name, found in _TELLING_MEMBERS.items():
        if name in file_names:
            return found
    # A plain RNN and the list of synapses have these arrays, whatever else they hold.
    if any(member.removesuffix(".npy") in ("W", "ticks", "target") for member in members):
        return "npz"
    if any(map(_PARAMETER.fullmatch, members)):
        return "npz state_dict"
    return "npz" if any(member.endswith(".npy") for member in members) else "zip"


def _text_format(data: bytes) -> FileFormat:
    codec = json.detect_encoding(data)
    # An incremental decoder does not mind that the sample may end inside a character.
    decoder = codecs.getincrementaldecoder(codec)(errors="replace")
    sample = decoder.decode(data[:_TEXT_SAMPLE_BYTES], final=len(data) <= _TEXT_SAMPLE_BYTES)
    is_unicode = "\N{REPLACEMENT CHARACTER}" not in sample
    if _CONTROL_CHARACTER.search(sample):
        return "binary"
    # JSON that was saved in a code page such as Latin-1 is still JSON, and its reader names the fault.
    if sample.lstrip().startswith("{") and (is_unicode or codec.startswith("utf-8")):
        return "json"
    return "text" if is_unicode else "binary"
