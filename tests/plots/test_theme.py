import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from dynnet_nb.arrays import thin
from dynnet_nb.plots import theme


@given(st.integers(1, 30_000), st.integers(10, 2000), st.booleans(), st.integers(0, 99))
def test_thinning_keeps_the_ends_and_a_lone_peak(n, limit, log, seed):
    generator = np.random.default_rng(seed)
    values, (up, down) = generator.uniform(-1, 1, n), generator.integers(n, size=2)
    values[up], values[down] = 5, -5
    kept = thin(values, limit, log)
    assert len(kept) <= limit and np.all(np.diff(kept) > 0)
    assert {0, n - 1, up, down} <= set(kept)


def test_thinning_for_a_log_axis_keeps_every_low_line():
    assert set(range(50)) <= set(thin(np.zeros(10**6), log=True))


def luminance(color):
    channels = np.array(list(bytes.fromhex(color[1:]))) / 255
    linear = np.where(channels <= 0.04045, channels / 12.92, ((channels + 0.055) / 1.055) ** 2.4)
    return linear @ [0.2126, 0.7152, 0.0722]


def test_colours_show_on_both_jupyterlab_themes():
    for role, color in theme.COLORS.items():
        light, own, dark = (luminance(each) + 0.05 for each in ("#ffffff", color, "#111111"))
        assert min(light / own, own / dark) > (4.2 if role == "text" else 2.6), role


@given(st.text("ab", min_size=1, max_size=60), st.text("cd", min_size=1, max_size=60))
def test_a_module_name_is_cut_only_when_it_does_not_fit(source, output):
    first, second = theme.module_name(source, output, 36).split(" → ")
    assert len(first + second) <= 36
    assert ((first, second) == (source, output)) == (len(source + output) <= 36)
    assert (first[0], first[-1], second[0], second[-1]) == (source[0], source[-1], output[0], output[-1])
