"""Where the public measurements come from, and how they get onto this machine."""

import hashlib
import os
from dataclasses import dataclass
from pathlib import Path

from ...errors import DynnetError
from ...files import as_path, read_bytes
from ...limits import MAX_FILE_BYTES

HOST = "https://raw.githubusercontent.com"


@dataclass(frozen=True)
class Source:
    """A folder of a public repository at one commit, its authors, and the SHA-256 of each file."""

    folder: str
    credit: str
    files: dict[str, str]


SOURCES = {
    "two-heaters": Source(
        "rawlings-group/mlid_2024/9f1c939c2efb81bc57c7459404fc04dfcf36b910/data",
        "Two heaters: S. J. Kuntz and J. B. Rawlings. MIT licence.",
        {"tclab_kuntz_rawlings_2022.mat": "964ffb15c2258d5f239e8da2ce66c8b2702376d6c28034ca52113ac05d6b9b96"},
    ),
    "two-mass": Source(
        "HoriFujimotoLab/FdiTools/5925fae7e65f091b4111b1ba123e08dd869cb590/Examples/private",
        "Two-mass drive: Thomas Beauduin and Wataru Ohnishi, Hori-Fujimoto Lab. MIT licence.",
        {
            "MultisineTypeA.mat": "a15dadc2e756ceddd927935f9c4c547cdcaef95c8611fc39087c848b3a8acb26",
            "MultisineTypeB.mat": "5618374be2c4c9c4eef5b180eb5bc64c82c5bd216c025d363b547d0ccc83dc11",
        },
    ),
    "pendulum": Source(
        "decargroup/closed_loop_koopman/0b64a62e7f302441ce3580143a44d9d87c83532c/dataset/controller_20230828",
        "Rotary inverted pendulum: Steven Dahdah, DECAR group. MIT licence.",
        {
            "qube_20230828T150615_434_696_394.csv": (
                "706189b4ca1be5595071db23dbf694e91f46fd7bd6c493a189bf68a559179d98"
            ),
            "qube_20230828T150709_610_277_801.csv": (
                "f9e6501c943e8a2aae6d94dbc19f728c718cacc77267c66b88701e23c2e8e08b"
            ),
            "qube_20230828T161155_317_133_447.csv": (
                "6650c643baecf6b6d2dec570a4d72c2979526a8cb64bb384ca442a17e8eee9a8"
            ),
        },
    ),
    "mirror": Source(
        "merijnfloren/fsm-benchmark-data/539a12fef384b086a8562b500498b2fa3899ef70/data",
        "Fine steering mirror: Merijn Floren and colleagues, KU Leuven. CC BY 4.0.",
        {
            "u_100mV_train.npy": "a53d6ee47ac1ea784c70e7634ce816467fb61effd8706eaf6b52f68142380a81",
            "y_100mV_train.npy": "06892ff7fc943712898d7ca741205e4d6574bec2a20e69a0052f986c27bd10ad",
            "u_100mV_test.npy": "627a9b7b21d475451a1a9aa9144e54f638fc21c824c1a52aaca29b5869d7dc33",
            "y_100mV_test.npy": "a1541232b74db701f40df56e85b28a8d4cf5ea433bd7b3fc12d9196fa0e9770a",
        },
    ),
}


def credit(name: str) -> str:
    """Return the authors, licence and address of "two-heaters", "two-mass", "pendulum" or "mirror"."""
    source = _source(name)
    owner, repository, *_ = source.folder.split("/")
    return f"{source.credit} https://github.com/{owner}/{repository}"


def files(name: str) -> list[Path]:
    """Return the files of "two-heaters", "two-mass", "pendulum" or "mirror", as they were published.

    They come from the subfolder `name` of the folder that the environment variable DYNNET_DATA names.
    Without that variable they are downloaded once, into the user's cache. Each is checked by its SHA-256.
    """
    return [fetch(name, file) for file in _source(name).files]


def fetch(name: str, file: str) -> Path:
    """Return the path of one file of a set, as `files` does."""
    source = _source(name)
    address, checksum = f"{HOST}/{source.folder}/{file}", source.files[file]
    if folder := os.environ.get("DYNNET_DATA"):
        path = as_path(folder) / name / file
        if not path.is_file() or hashlib.sha256(read_bytes(path, MAX_FILE_BYTES)).hexdigest() != checksum:
            raise DynnetError(
                f"{path} {'differs from the published file' if path.is_file() else 'does not exist'}. "
                f"Save {address} there, or unset DYNNET_DATA to have it downloaded."
            )
        return path
    import pooch

    try:
        return Path(pooch.retrieve(address, checksum, file, pooch.os_cache("dynnet_nb") / name))
    except (OSError, ValueError) as error:
        reason = "its checksum is wrong" if type(error) is ValueError else type(error).__name__
        raise DynnetError(
            f"{address} could not be downloaded ({reason}). Try again, or save it as {name}/{file} "
            "in a folder of your choice and set DYNNET_DATA to that folder."
        ) from error


def _source(name: str) -> Source:
    if name not in SOURCES:
        raise DynnetError(f"{name!r} is not a measured example. Choose from {', '.join(SOURCES)}.")
    return SOURCES[name]
