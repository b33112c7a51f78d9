"""The losses of bench/works_test.go in JAX, on the images and weights of jax_layout.py."""

from collections.abc import Callable
from typing import TypeAlias

import jax
import jax.numpy as jnp
import optax
from jax import Array, lax
from jax.nn import relu

from .example import LEAK, layers_of, players_of
from .works import Work

Inputs: TypeAlias = dict[str, Array]
Layers: TypeAlias = list[tuple[Array, Array]]
Loss: TypeAlias = Callable[[list[Array], Inputs], Array]


def leaky_relu(x: Array) -> Array:
    return jax.nn.leaky_relu(x, LEAK)


def mlp(layers: Layers, x: Array, activation: Callable[[Array], Array] = relu) -> Array:
    x = x.reshape(len(x), -1)
    for weight, bias in layers[:-1]:
        x = activation(x @ weight + bias)
    weight, bias = layers[-1]
    return x @ weight + bias


def convolve(x: Array, weight: Array, stride: int) -> Array:
    padding = [(1, 1), (1, 1)]
    return lax.conv_general_dilated(x, weight, (stride, stride), padding, dimension_numbers=("NHWC", "HWIO", "NHWC"))


def zero_sum(scores: Array) -> Array:
    """Takes the scores of the real samples and then of the generated ones."""
    on_real, on_fake = jnp.split(scores, 2)
    return jax.nn.softplus(-on_real).mean() + jax.nn.softplus(on_fake).mean()


def mlp_gan(params: list[Array], inputs: Inputs) -> Array:
    generator, discriminator = players_of(params)
    fake = mlp(generator, inputs["latent"]) + inputs["noise"]
    return zero_sum(mlp(discriminator, jnp.concatenate([inputs["real"], fake])))


def conv_gan(side: int, depth: int) -> Loss:
    def loss(params: list[Array], inputs: Inputs) -> Array:
        generator, discriminator = players_of(params)
        x = mlp(generator[:-depth], inputs["latent"])
        x = x.reshape(len(x), side >> depth, side >> depth, -1)
        for weight, bias in generator[-depth:]:
            x = lax.conv_transpose(relu(x), weight, (2, 2), "SAME") + bias
        x = jnp.concatenate([inputs["real"].reshape(x.shape), jnp.tanh(x)])
        for weight, bias in discriminator[:depth]:
            x = leaky_relu(convolve(x, weight, stride=2) + bias)
        return zero_sum(mlp(discriminator[depth:], x, leaky_relu))

    return loss


def convnet(params: list[Array], inputs: Inputs) -> Array:
    *convolutions, last = layers_of(params)
    x = inputs["images"]
    for weight, bias in convolutions:
        x = relu(convolve(x, weight, stride=1) + bias)
        batch, side, _, channels = x.shape
        x = x.reshape(batch, side // 2, 2, side // 2, 2, channels).max((2, 4))  # faster than lax.reduce_window
    return -(jax.nn.log_softmax(mlp([last], x)) * inputs["targets"]).mean()


def classifier(params: list[Array], inputs: Inputs) -> Array:
    *convolutions, hidden, last = layers_of(params[1:])
    x = inputs["images"] + params[0]
    for weight, bias in convolutions:
        x = relu(convolve(x, weight, stride=2) + bias)
    return optax.softmax_cross_entropy_with_integer_labels(mlp([hidden, last], x), inputs["labels"]).mean()


def attention(batch: int, length: int, heads: int, sdpa: bool) -> Loss:
    def loss(params: list[Array], _: Inputs) -> Array:
        x, *projections, last = params
        split = [(x @ weight).reshape(batch, length, heads, -1) for weight in projections]
        if sdpa:
            mixed = jax.nn.dot_product_attention(*split)
        else:
            queries, keys, values = (part.swapaxes(1, 2) for part in split)
            mixed = (jax.nn.softmax(queries @ keys.mT * keys.shape[-1] ** -0.5) @ values).swapaxes(1, 2)
        return jnp.square(mixed.reshape(x.shape) @ last).sum()

    return loss


def loss_of(work: Work, sdpa: bool) -> Loss:
    if work.kind == "convgan":
        return conv_gan(work.size("side"), len(work.sizes("channels")))
    if work.kind == "attention":
        return attention(work.size("batch"), work.size("length"), work.size("heads"), sdpa)
    return {"mlp": mlp_gan, "convnet": convnet, "classifier": classifier}[work.kind]
