"""Exports, read by other libraries than the one that wrote them."""

import dataclasses
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import signal
from scipy.io import loadmat

import dynnet_nb as dn


@pytest.fixture(scope="module")
def result():
    return dn.read_result(Path(__file__).parents[1] / "identification" / "fixtures" / "result_format_1.json")


def test_the_matlab_file_holds_the_model_and_the_frf(tmp_path, result):
    result.export(tmp_path / "a.MAT")
    saved = loadmat(tmp_path / "a.MAT", simplify_cells=True)
    rate = 1 / saved["sample_time"]
    _, response = signal.freqz(saved["numerator"], saved["denominator"], saved["frequency"], fs=rate)
    assert_allclose(saved["model_response"], response)
    assert_array_equal(saved["response"], result.frf.response.ravel())
    assert_array_equal(saved["covariance"], result.covariance)
    assert (list(saved["target"]), saved["domain"]) == (["w1", "w3"], "z")


def test_the_table_holds_the_model_and_the_frf(tmp_path, result):
    result.export(tmp_path / "a.csv")
    table = pd.read_csv(tmp_path / "a.csv")
    _, response = signal.freqz(
        table.numerator.dropna(), table.denominator.dropna(), table.frequency.values, fs=1
    )
    assert_allclose(table.model_real + 1j * table.model_imag, response)
    assert_allclose(table.response_real + 1j * table.response_imag, result.frf.response.ravel(), rtol=1e-12)
    assert_allclose(table.standard_errors.dropna(), np.sqrt(np.diag(result.covariance)), rtol=1e-12)


def test_names_stay_text(tmp_path, result):
    named = dataclasses.replace(result, inputs=["=1+1", "θ, left"])
    named.export(tmp_path / "a.csv")
    named.export(tmp_path / "a.mat")
    assert pd.read_csv(tmp_path / "a.csv").inputs.dropna().tolist() == ["'=1+1", "θ, left"]
    assert list(loadmat(tmp_path / "a.mat", simplify_cells=True)["inputs"]) == named.inputs


def test_another_suffix_is_refused(tmp_path, result):
    with pytest.raises(dn.DynnetError, match=r"\.mat or \.csv"):
        result.export(tmp_path / "a.xlsx")
    assert not any(tmp_path.iterdir())
