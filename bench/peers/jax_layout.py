"""Converts an example to JAX's own layout, which has the channels last, so that no step has to transpose it."""

import numpy as np

from .example import Example
from .works import Work


def images_from(images: np.ndarray) -> np.ndarray:
    return images.transpose(0, 2, 3, 1)


def pixels_first(array: np.ndarray, channels: int) -> np.ndarray:
    """Reorders the first axis, which is a flattened image."""
    return array.reshape(channels, -1, *array.shape[1:]).swapaxes(0, 1).reshape(array.shape)


def network_from(params: list[np.ndarray], depth: int, dense_by_outputs: bool) -> list[np.ndarray]:
    """Converts so many convolutions, and the dense layers after them."""
    weights = [weight.transpose(2, 3, 1, 0) for weight in params[: 2 * depth : 2]]
    weights += [weight.T if dense_by_outputs else weight for weight in params[2 * depth :: 2]]
    weights[depth] = pixels_first(weights[depth], channels=weights[depth - 1].shape[-1])
    return [array for weight, bias in zip(weights, params[1::2], strict=True) for array in (weight, bias.ravel())]


def generator_from(params: list[np.ndarray], depth: int) -> list[np.ndarray]:
    """Converts dense layers, and so many transposed convolutions after them."""
    dense, convolutions = params[: -2 * depth], params[-2 * depth :]
    dense[-2:] = [pixels_first(array, channels=len(convolutions[0])) for array in dense[-2:]]
    convolutions[::2] = [np.flip(weight, (2, 3)).transpose(2, 3, 0, 1) for weight in convolutions[::2]]
    return [array.T for array in dense] + convolutions


def params_from(work: Work, params: list[np.ndarray]) -> list[np.ndarray]:
    """Converts saddle's weights, or their gradients."""
    if work.kind in ("mlp", "attention"):
        return params
    depth = len(work.sizes("channels"))
    if work.kind == "convnet":
        return network_from(params, depth, dense_by_outputs=False)
    if work.kind == "classifier":
        return [images_from(params[0]), *network_from(params[1:], depth, dense_by_outputs=True)]
    half = len(params) // 2
    return generator_from(params[:half], depth) + network_from(params[half:], depth, dense_by_outputs=True)


def converted(example: Example) -> Example:
    inputs = {name: images_from(array) if name == "images" else array for name, array in example.inputs.items()}
    work = example.work
    return Example(work, params_from(work, example.params), inputs, params_from(work, example.gradients))
