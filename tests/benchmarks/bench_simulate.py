"""Time `Result.simulate` on a million samples of two inputs: python -m tests.benchmarks.bench_simulate"""

import time

import numpy as np

import dynnet_nb as dn
from dynnet_nb.identification.result import with_evidence
from tests.result.support import result_of

MODELS = {
    "z": dn.TransferFunction([0, 1, 0.5], np.poly([0.9999, 0.9 + 0.1j, 0.9 - 0.1j]).real),
    "s, held": dn.TransferFunction([1], [1, 0.1, 0.001], 1.0, "s", 3.3, held=True),
    "s, not held": dn.TransferFunction([1], [1, 0.1, 0.001], 1.0, "s", 3.3),
}


def seconds(function, *arguments):
    start = time.process_time()
    function(*arguments)
    return time.process_time() - start


if __name__ == "__main__":
    data = dn.Data(dict(zip("uwy", np.random.default_rng(0).standard_normal((3, 10**6)), strict=True)))
    for name, model in MODELS.items():
        other = dn.TransferFunction([0, 1], [1, -1.5, 0.8])
        result = result_of(model, others={"w": other}, excitations=["u", "w"])
        with_evidence(result, data.crop(0, 1000))
        alone, whole = seconds(result.simulate, data), seconds(with_evidence, result, data)
        print(f"{name:12} simulate {alone:.2f} s, with the trace and the correlations {whole:.2f} s")
