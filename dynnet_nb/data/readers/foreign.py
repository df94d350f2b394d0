"""Well-known formats that are not read, each with the way to convert it."""

import re

from ...errors import DynnetError

_FORMATS = {
    rb"\x80[\x02\x03][c}\](]|\x80[\x04\x05]\x95": (
        "a pickle, which could run code when read",
        "Save the data as CSV, .npz or Parquet",
    ),
    rb"# Created by Octave[^\n]*\n# name:|Octave-1-[LB]": (
        "in Octave's own format",
        "In Octave, load it and write it again with save -v7",
    ),
    rb"SQLite format 3": ("an SQLite database", "Export a table with sqlite3 -header -csv"),
    rb"#ROSBAG|\x89MCAP": ("a ROS bag or MCAP log", "Export its topics as CSV, for example with PlotJuggler"),
    rb"ULog\x01": ("a PX4 ULog", "Convert it with ulog2csv, of the package pyulog"),
    rb"\xa3\x95\x80": ("an ArduPilot log", "Convert it with mavlogdump.py --format csv"),
    rb"LOGG\x90": (
        "a Vector BLF log of CAN messages",
        "Decode it with its DBC file, and save it as MDF or CSV",
    ),
    rb"ARROW1|FEA1": ("an Arrow or Feather file", "Convert it with pandas.read_feather(...).to_parquet(...)"),
    rb"CDF[\x01\x02\x05]": ("a classic NetCDF file", "Convert it with nccopy -k nc4, which gives HDF5"),
    rb"Obj\x01": ("an Avro file", "Export it as CSV or Parquet"),
    rb"RD[XA]\d\n|X\n\0\0\0": ("an R data file", "In R, write it with write.csv"),
    rb"T\0?i\0?t\0?l\0?e\0?:.*P\0?l\0?o\0?t\0?n\0?a\0?m\0?e\0?:": (
        "a SPICE raw file",
        "In LTspice, use File > Export data as text",
    ),
    rb"..:WFM#|:WFMP|.{0,20}WAVEDESC|AG\d\d[^,;\n]{0,3}\0": (
        "an oscilloscope's binary waveform",
        "Save it as CSV on the instrument or in its viewer",
    ),
    rb"\|CF,2,": ("an imc FAMOS file", "Export it as CSV or .mat"),
    rb"MULTI_STREAM_FILE": ("a Dewesoft file", "Export it as CSV or .mat"),
    rb"TDSh": ("the index of a TDMS file", "Read the .tdms file beside it"),
    rb"fLaC\0|OggS\0|ID3[\x02-\x04]": ("compressed audio", "Convert it to WAV, for example with ffmpeg"),
    rb"%PDF-|\x89PNG|\xff\xd8\xff|GIF8[79]a": ("a picture or a PDF", "Export the numbers behind it as CSV"),
    rb"BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|7z\xbc\xaf|Rar!\x1a|.{257}ustar[\0 ]": (
        "an archive (bzip2, xz, Zstandard, 7z, RAR or tar)",
        "Unpack it, and read what it holds",
    ),
    rb"version https://git-lfs": ("a Git LFS pointer, not the data", "Fetch those with git lfs pull"),
    rb'(\xef\xbb\xbf)?\s*(\{\s*"|\[\s*[\[{])': ("JSON", "Convert it with pandas.read_json(...).to_csv(...)"),
    rb"(\xef\xbb\xbf)?\s*<(\?xml|!(?i:doctype)|(?i:html|table))": (
        "XML or a web page",
        "Export it as CSV, or open it in a spreadsheet and save it as .xlsx",
    ),
}


def refuse_foreign(content: bytes) -> None:
    """Refuse a file in one of these formats by the format's name."""
    for signature, (what, remedy) in _FORMATS.items():
        if re.match(signature, content[:1024], re.DOTALL):
            raise DynnetError(f"The file is {what}. {remedy}.")
