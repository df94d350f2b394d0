"""A sample of each kind of export, from the folder inputs/ beside the measured data."""

import shlex

import pytest
from numpy.testing import assert_allclose

from dynnet_nb import DynnetError, Network, cli
from dynnet_nb.data import read_data
from dynnet_nb.options import as_flags
from tests.data.support import remedies

U, Y = [1, 1, 1], [0.0043, 0.195, 0.5359]
# For each file: the refusal, if one comes first; the sample time; the lengths; and how the signals start.
SAMPLES = {
    "time_per_tag.csv": (
        "differ",
        0.5,
        (99,),
        {"Valve ValueY": [1, 1, -1], "Flow ValueY": [0.0043, 0.0997, 0.195]},
    ),
    "twincat.csv": (None, 0.002, (300,), {"torque": U, "speed": Y}),
    "simulink_to_file_variable_step.mat": ("uneven", 0.01, (322,), {"ans_2": [0, 0.05], "ans_3": [1]}),
    "tdms_start_offset.tdms": (None, 0.002, (297,), {"u": U, "y": [0, 0.1987]}),
    "durations.xlsx": ("days", 0.002, (300,), {"u": U, "y": [0, 0.1987]}),
    "arduino_millis.csv": ("no unit", 0.02, (299,), {"u": [*U, -1, -1], "y": Y[:1]}),
    "px4_microseconds.csv": ("no unit", 0.004, (302,), {"gyro_rad[0]": [*U, -1], "gyro_rad[1]": Y[:1]}),
    "siglent_side_header.csv": (None, 1e-4, (300,), {"CH1": U, "CH2": Y}),
    "matrix_time_not_first.mat": (None, 0.001, (300,), {"current": U, "data_2": Y}),
    "dymola_result.mat": (None, 0.01, (300,), {"plant.u": U, "plant.y": Y}),
    "real_timeseries.mat": (None, 0.01, (4523,), {"simout": [2.45]}),
    "real_iddata.mat": (None, 15, (499,), {"id.u1": [2.203749], "id.y1": [7.1564012]}),
    "table_object.mat": (None, 0.01, (300,), {"u": U, "y": Y}),
    "long_tags.csv": (None, 0.5, (100,), {"valve": U, "flow": Y}),
    "long_tags_interleaved.csv": (None, 0.5, (100,), {"valve": U, "flow": Y}),
    "log_on_change.csv": ("is empty", 0.02, (300,), {"u": [*U, -1, -1], "y": Y}),
    "modelica_events.csv": (None, 0.01, (300,), {"u": U, "y": Y}),
    "ltspice_stepped.txt": (None, 1e-4, (100, 100), {"V(in)": U, "V(out)": Y}),
    "labview_no_x.lvm": (None, 0.001, (300,), {"force": U, "acceleration": Y}),
    "rigol_one_channel.csv": (None, 1e-4, (300,), {"CH1": U}),
    "two_channels.wav": (None, 1 / 8000, (300,), {"channel_1": [0.5], "channel_2": [y / 2 for y in Y]}),
    "two_signals.mf4": (None, 0.01, (300,), {"u": U, "y": Y}),
    "two_records.uff": (None, 0.001, (300,), {"u": U, "y": Y}),
    "logged_every_4th.csv": (None, 0.004, (1200,), {"u": [-1, -1, 1], "y": [-0.0003]}),
}


@pytest.fixture
def inputs(measured):
    return measured.parent / "inputs"


def check(data, name):
    _, sample_time, lengths, starts = SAMPLES[name]
    assert (data.sample_time, data.lengths) == (sample_time, lengths)
    for signal, start in starts.items():
        assert_allclose(data.stack([signal])[0][: len(start), 0], start, atol=2e-4)


@pytest.mark.parametrize("name", SAMPLES)
def test_through_read_data(inputs, name):
    refusal, *_, starts = SAMPLES[name]
    options = {"columns": list(starts)} if "iddata" in name else {}
    check(read_data(inputs / name, **(remedies(inputs / name, refusal)[0] if refusal else options)), name)


@pytest.mark.parametrize("name", SAMPLES)
def test_through_the_command(inputs, tmp_path, name):
    refusal, *_, starts = SAMPLES[name]
    edge = (*starts, "other")[:2]
    Network([edge]).save(tmp_path / "net.toml")

    def load(flags=""):
        words = [
            "identify",
            str(inputs / name),
            f"--network={tmp_path / 'net.toml'}",
            f"--target={' -> '.join(edge)}",
        ]
        return cli._job(cli.parse(words + shlex.split(flags))).load().data

    flags = ""
    if refusal:
        with pytest.raises(DynnetError, match=refusal) as error:
            load()
        flags = as_flags(error.value.message.remedies[0])
    check(load(flags), name)


def test_each_remedy_for_the_gap_works(inputs):
    path = inputs / "px4_microseconds.csv"
    offered = remedies(path, "gap", time="timestamp [us]")
    assert {read_data(path, **options).sample_time for options in offered} == {0.004}


@pytest.mark.parametrize(
    ("name", "message"), [("repeated_name.parquet", "'u'"), ("octave_text.mat", "save -v7")]
)
def test_refused_for_good(inputs, name, message):
    remedies(inputs / name, message)


@pytest.mark.parametrize(
    ("name", "options", "sample_time", "length"),
    [
        ("stage/DATA_EMPS.mat", {}, 0.001, 24841),
        ("stage/DATA_EMPS_PULSES.mat", {}, 0.001, 24841),
        ("tanks/dataBenchmark.csv", {}, 4, 1024),
        ("heater-step/0B.99-Step_Test_Data.csv", {"time": False, "sample_time": 1}, 1, 801),
    ],
)
def test_everyday_records(measured, name, options, sample_time, length):
    if options:
        assert remedies(measured / name, "stands still")[0] == options
    data = read_data(measured / name, **options)
    assert (data.sample_time, data.lengths) == (sample_time, (length,))
