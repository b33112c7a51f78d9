"""The losses of bench/works_test.go in PyTorch, as functions of saddle's own weights."""

from collections.abc import Callable
from typing import TypeAlias

import torch
from torch import Tensor
from torch.nn import functional

from .example import LEAK, layers_of, players_of
from .works import Work

Inputs: TypeAlias = dict[str, Tensor]
Layers: TypeAlias = list[tuple[Tensor, Tensor]]
Loss: TypeAlias = Callable[[list[Tensor], Inputs], Tensor]


def zero_sum(scores: Tensor) -> Tensor:
    """Takes the scores of the real samples and then of the generated ones."""
    on_real, on_fake = scores.chunk(2)
    return functional.softplus(-on_real).mean() + functional.softplus(on_fake).mean()


def mlp_gan(params: list[Tensor], inputs: Inputs) -> Tensor:
    def mlp(layers: Layers, x: Tensor) -> Tensor:
        for weight, bias in layers[:-1]:
            x = torch.addmm(bias, x, weight).relu_()
        weight, bias = layers[-1]
        return torch.addmm(bias, x, weight)

    generator, discriminator = players_of(params)
    fake = mlp(generator, inputs["latent"]) + inputs["noise"]
    return zero_sum(mlp(discriminator, torch.cat([inputs["real"], fake])))


def conv_gan(side: int, depth: int) -> Loss:
    def generate(layers: Layers, x: Tensor) -> Tensor:
        for weight, bias in layers[:-depth]:
            x = functional.linear(x, weight, bias).relu_()
        x = x.view(len(x), -1, side >> depth, side >> depth)
        for weight, bias in layers[-depth:-1]:
            x = functional.conv_transpose2d(x, weight, bias, stride=2, padding=1).relu_()
        return functional.conv_transpose2d(x, *layers[-1], stride=2, padding=1).tanh()

    def score(layers: Layers, x: Tensor) -> Tensor:
        for weight, bias in layers[:depth]:
            x = functional.leaky_relu_(functional.conv2d(x, weight, bias, stride=2, padding=1), LEAK)
        x = x.flatten(1)
        for weight, bias in layers[depth:-1]:
            x = functional.leaky_relu_(functional.linear(x, weight, bias), LEAK)
        return functional.linear(x, *layers[-1])

    def loss(params: list[Tensor], inputs: Inputs) -> Tensor:
        generator, discriminator = players_of(params)
        fake = generate(generator, inputs["latent"])
        return zero_sum(score(discriminator, torch.cat([inputs["real"].view(fake.shape), fake])))

    return loss


def convnet(params: list[Tensor], inputs: Inputs) -> Tensor:
    *convolutions, (last_weight, last_bias) = layers_of(params)
    x = inputs["images"]
    for weight, bias in convolutions:
        x = functional.max_pool2d(functional.conv2d(x, weight, bias.view(-1), padding=1).relu_(), 2)
    logits = torch.addmm(last_bias, x.flatten(1), last_weight)
    return -(logits.log_softmax(1) * inputs["targets"]).mean()


def classifier(params: list[Tensor], inputs: Inputs) -> Tensor:
    *convolutions, hidden, last = layers_of(params[1:])
    x = inputs["images"] + params[0]
    for weight, bias in convolutions:
        x = functional.conv2d(x, weight, bias, stride=2, padding=1).relu_()
    x = functional.linear(x.flatten(1), *hidden).relu_()
    return functional.cross_entropy(functional.linear(x, *last), inputs["labels"])


def attention(batch: int, length: int, heads: int, sdpa: bool) -> Loss:
    def loss(params: list[Tensor], _: Inputs) -> Tensor:
        x, *projections, last = params
        queries, keys, values = ((x @ weight).view(batch, length, heads, -1).transpose(1, 2) for weight in projections)
        if sdpa:
            mixed = functional.scaled_dot_product_attention(queries, keys, values)
        else:
            mixed = (queries @ keys.mT * keys.shape[-1] ** -0.5).softmax(-1) @ values
        return (mixed.transpose(1, 2).reshape(x.shape) @ last).square().sum()

    return loss


def loss_of(work: Work, sdpa: bool) -> Loss:
    if work.kind == "convgan":
        return conv_gan(work.size("side"), len(work.sizes("channels")))
    if work.kind == "attention":
        return attention(work.size("batch"), work.size("length"), work.size("heads"), sdpa)
    return {"mlp": mlp_gan, "convnet": convnet, "classifier": classifier}[work.kind]
