"""Opening the files in which a state_dict is saved: those of PyTorch, safetensors and NumPy. None is trusted."""

from __future__ import annotations

import importlib
import io
import pickle
import warnings
import zipfile
import zlib
from typing import Any

import numpy as np

from exactnda.comparison.trained.state_dict import SAVE_STATE_DICT, Stored, require_size
from exactnda.network.exchange.archive import Archive
from exactnda.network.exchange.recognition import FileFormat, file_format
from exactnda.support.errors import InputError, listing, printable
from exactnda.support.files import MEGABYTE

_EXPECTED = "expected a PyTorch state_dict in a .pt, .safetensors or .npz file"
_DAMAGED = "this PyTorch file is damaged"

_REFUSALS: dict[FileFormat, str] = {
    "torchscript": f"this is a TorchScript archive, which holds code and is never loaded; {SAVE_STATE_DICT}",
    "pt2": f"this is a PyTorch .pt2 archive, which holds code and is never loaded; {SAVE_STATE_DICT}",
    "pickle": f"this is a Python pickle, which is never loaded; {SAVE_STATE_DICT}",
    "onnx": f"this is an ONNX model, which only `verify --network` reads; {_EXPECTED}",
    "npy": f"this is a NumPy .npy file, which holds only one array; {_EXPECTED}",
    "keras": f"this is a Keras archive, which is not read; {_EXPECTED}",
    "hdf5": f"this is an HDF5 file, such as Keras writes, which is not read; {_EXPECTED}",
    "gzip": "this file is compressed with gzip; unpack it first",
    "zip": f"this zip archive is damaged, or holds no arrays; {_EXPECTED}",
}

_SAFETENSORS_FLOATS = {"F16": "<f2", "F32": "<f4", "F64": "<f8"}


def content_of(data: bytes, limit: int) -> object:
    """What a file with these bytes holds. It may unpack to at most `limit` bytes."""
    found = file_format(data)
    if found in ("npz", "npz state_dict"):
        return _read_npz(data, limit)
    if found == "safetensors":
        return _read_safetensors(data)
    if found == "pytorch":
        return _read_pytorch(data, limit)
    if not data:
        raise InputError(f"the file is empty; {_EXPECTED}")
    if data.startswith(b"version https://git-lfs"):
        raise InputError("this is only a pointer of Git LFS; fetch the file with `git lfs pull`")
    raise InputError(_REFUSALS.get(found, f"the file is damaged, or of an unknown format; {_EXPECTED}"))


def _extra(name: str, files: str) -> Any:
    """The package of the extra with the same name."""
    try:
        return importlib.import_module(name)
    except ImportError:
        raise InputError(f"{files} need the extra {name}: pip install 'exactnda[{name}]'") from None


def _read_npz(data: bytes, limit: int) -> dict[str, np.ndarray]:
    archive = Archive(data)
    require_size(archive.unpacked_bytes, limit)
    return {name: archive.read(name, "numbers", limit) for name in archive.names}


def _read_safetensors(data: bytes) -> dict[str, Stored]:
    safetensors = _extra("safetensors", "safetensors files")
    try:
        tensors = dict(safetensors.deserialize(data))
    except safetensors.SafetensorError as error:
        raise InputError(f"this safetensors file is damaged: {printable(str(error)[:200])}") from None
    # The package gives them in an order that changes from run to run.
    return {name: _safetensor(tensors[name]) for name in sorted(tensors)}


def _safetensor(tensor: dict[str, Any]) -> Stored:
    shape, code = tuple(tensor["shape"]), tensor["dtype"]
    if code == "BF16":
        # NumPy lacks this type, which is the upper half of a float32.
        widened = np.frombuffer(tensor["data"], "<u2").astype(np.uint32) << 16
        return Stored(shape, "bfloat16", widened.view(np.float32))
    if code in _SAFETENSORS_FLOATS:
        values = np.frombuffer(tensor["data"], _SAFETENSORS_FLOATS[code])
        return Stored(shape, values.dtype.name, values)
    return Stored(shape, code, None)


def _read_pytorch(data: bytes, limit: int) -> object:
    if data.startswith(b"PK"):
        _require_intact(data, limit)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        torch = _extra("torch", "PyTorch files")
        try:
            return torch.load(io.BytesIO(data), weights_only=True, map_location="cpu")
        except pickle.UnpicklingError:
            raise InputError(_why_refused(torch, data)) from None
        except Exception:  # What a damaged pickle makes the loader raise is not bounded.
            raise InputError(_DAMAGED) from None


def _require_intact(data: bytes, limit: int) -> None:
    """Check the sizes and checksums of PyTorch's zip archive. PyTorch itself would read a flipped bit as a weight."""
    try:
        with warnings.catch_warnings(), zipfile.ZipFile(io.BytesIO(data)) as archive:
            warnings.simplefilter("ignore")
            require_size(sum(entry.file_size for entry in archive.infolist()), limit)
            for entry in archive.infolist():
                if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                    raise InputError(_DAMAGED)
                # PyTorch can be told to write no checksums.
                if entry.CRC:
                    with archive.open(entry) as member:
                        while member.read(MEGABYTE):
                            pass
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, OverflowError, ValueError):
        raise InputError(_DAMAGED) from None


def _why_refused(torch: Any, data: bytes) -> str:
    """The cause for a file that `weights_only` does not let through. Nothing is unpickled to find it."""
    if b"torch.nn.modules" in data:
        return f"this is a pickled whole model, which is never loaded, since that can run code; {SAVE_STATE_DICT}"
    try:
        names = sorted(torch.serialization.get_unsafe_globals_in_checkpoint(io.BytesIO(data)))
    except Exception:  # It reads neither the old format nor a damaged file.
        names = []
    if names:
        return f"this file holds pickled objects ({listing(names, 4)}), which are never loaded; {SAVE_STATE_DICT}"
    return f"{_DAMAGED}, or is pickled in a way that weights_only=True refuses; {SAVE_STATE_DICT}"
