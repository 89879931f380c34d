"""Arrays of every type and layout, against SciPy and scikit-image."""

import numpy as np
import pytest
from scipy import fft
from skimage import data, restoration

import lconvex


@pytest.fixture
def picture(rng):
    return (data.camera()[100:148, 200:264] // 3 + rng.integers(0, 30, (48, 64))).astype(np.uint8)


@pytest.fixture
def hill():
    y, x = np.mgrid[-1:1:90j, -1:1:70j]
    return 25 * np.exp(-2 * (x * x + y * y)) + 3 * x


@pytest.mark.parametrize("kind", ["u1", "i1", ">u2", "i2", "u4", ">i4", "u8", "i8", "f2", "f4", ">f8", "longdouble"])
def test_any_type_order_and_stride(picture, kind):
    expected = lconvex.restore(picture, smooth_weight=9).pixels
    wide = np.zeros((96, 192), kind)
    wide[::-2, ::3] = picture
    for array in (picture.astype(kind), np.asfortranarray(picture, kind), wide[::-2, ::3]):
        array.flags.writeable = False
        pixels = lconvex.restore(array, smooth_weight=9).pixels
        np.testing.assert_array_equal(pixels, expected)
        assert pixels.dtype == (np.float64 if array.dtype.kind == "f" else array.dtype.newbyteorder("="))


def test_booleans_and_colours(picture):
    speckled = np.array([0, 0, 1, 0, 0, 1, 1, 1], bool)
    assert lconvex.restore(speckled).pixels.tolist() == [False] * 5 + [True] * 3
    colour = lconvex.restore(np.dstack([picture, picture[::-1]]), channel_axis=-1, smooth_weight=5)
    assert colour.objective == 2 * lconvex.restore(picture, smooth_weight=5).objective
    assert lconvex.restore(picture[..., None]).pixels.shape == (48, 64, 1)


def test_quadratic_smoothing_is_near_the_cosine_transform(picture):
    eigenvalues = np.add.outer(*(2 - 2 * np.cos(np.pi * np.arange(length) / length) for length in picture.shape))
    real = fft.idctn(fft.dctn(picture.astype(float)) / (1 + 3 * eigenvalues))
    result = lconvex.restore(picture, smooth="square", smooth_weight=3, resolution=0.01)
    assert abs(result.pixels - real).max() < 0.05


def test_total_variation_is_that_of_scikit_image_on_a_signal(picture):
    signal = picture[20].astype(float)
    theirs = restoration.denoise_tv_chambolle(signal, weight=10, eps=1e-12, max_num_iter=20_000)
    assert abs(lconvex.restore(signal, smooth_weight=20, resolution=0.01).pixels - theirs).max() < 0.02


def test_a_masked_array_a_mask_and_nan_are_alike(picture, rng):
    hidden = rng.random(picture.shape) < 0.2
    results = [
        lconvex.restore(np.ma.array(picture, mask=hidden)),
        lconvex.restore(picture, mask=~hidden),
        lconvex.restore(np.where(hidden, np.nan, picture)),
        lconvex.restore(picture, weights=np.ma.array(np.ones(picture.shape), mask=hidden)),
    ]
    assert (
        len({result.objective for result in results})
        == 1
        != len({results[0].objective, lconvex.restore(picture).objective})
    )


def test_pair_weights_stop_the_smoothing():
    steps = np.array([[0, 0, 90, 90]] * 2)
    across = np.array([[1, 0, 1]] * 2)
    result = lconvex.restore(steps, smooth_weight=1000, pair_weights=[np.ones((1, 4)), across])
    np.testing.assert_array_equal(result.pixels, steps)


def test_unwrapping_is_that_of_scikit_image(hill):
    waves, hidden = np.exp(1j * hill), np.zeros(hill.shape, bool)
    hidden[30:50, 20:40] = True
    theirs = restoration.unwrap_phase(np.ma.array(np.angle(waves), mask=hidden))
    for image, keys in [
        (np.ma.array(np.angle(waves), mask=hidden), {}),
        (np.ma.array(waves.astype(np.complex64), mask=hidden), {}),
        (waves.astype(np.clongdouble), {"weights": waves * ~hidden}),
    ]:
        result = lconvex.unwrap(image, **keys)
        assert np.ma.isMaskedArray(result.unwrapped) == np.ma.isMaskedArray(image)
        np.testing.assert_array_equal(np.isnan(np.ma.getdata(result.unwrapped)), hidden)
        assert np.ptp((result.unwrapped - theirs)[~hidden]) < 1e-5
        np.testing.assert_allclose(
            (np.angle(waves) + 2 * np.pi * result.wraps)[~hidden], result.unwrapped[~hidden], 0, 1e-5
        )
        np.testing.assert_array_equal(result.regions, lconvex.unwrap(image, regions=True, **keys).regions)
        assert result.regions[0, 0] == 1 and not result.regions[hidden].any()


def test_a_start_is_used_where_it_is_better(picture, hill, rng):
    noisy = np.exp(1j * (hill + rng.normal(0, 1.1, hill.shape)))
    for solve, image in [(lconvex.restore, picture), (lconvex.unwrap, noisy)]:
        cold = solve(image, smooth_weight=30)
        warm = solve(image, smooth_weight=30, start=cold)
        assert (warm.objective, warm.iterations) == (cold.objective, 1) and cold.iterations > 1
        assert solve(image[::-1], start=cold).objective == solve(image[::-1]).objective
        assert any("of no use" in note for note in solve(image[1:], start=cold).notes)


@pytest.mark.parametrize(
    ("image", "keys", "words"),
    [
        (["a"], {}, "array of numbers"),
        ([[1], [1, 2]], {}, "problem.image"),
        (3, {}, "axes"),
        (np.empty((0, 3)), {}, "0 pixels"),
        (np.broadcast_to(0, (10**5, 10**5)), {}, "limit"),
        ([1.0, np.inf], {}, r"pixel \[1\] holds inf"),
        ([1, 2], {"weights": [1, -1]}, "problem.weights.*negative"),
        ([1, 2], {"mask": [1, 1, 1]}, "shape"),
        ([1, 2], {"smooth": "sqare"}, 'did you mean "square"'),
    ],
)
def test_bad_input_names_its_place(image, keys, words):
    with pytest.raises(lconvex.InputError, match=words):
        lconvex.restore(image, **keys)


def test_a_list_of_masked_arrays_keeps_its_masks():
    row = np.ma.array([7, 200, 7], mask=[0, 1, 0])
    assert lconvex.restore([row, row]).pixels.tolist() == [[7, 7, 7]] * 2


@pytest.mark.parametrize(
    ("image", "keys"),
    [([0, 9], {"weight": 20}), ([0, 9], {"start": [0, 9]}), ([0, 9], {"progress": True}), ([0, 2**31], {})],
)
def test_what_would_be_ignored_or_rounded_is_refused(image, keys):
    with pytest.raises(lconvex.InputError):
        lconvex.restore(image, **keys)
