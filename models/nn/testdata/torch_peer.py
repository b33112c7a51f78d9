"""PyTorch's side of the tests in pytorch_test.go.

    torch_peer.py FOLDER            writes before.safetensors, after.safetensors and results.safetensors
    torch_peer.py FOLDER WEIGHTS    does so from the weights of a file

Before and after are the network's state around one pass in training. The results are that pass's input,
output and loss, the gradients of the loss plus a gradient penalty, and then the output out of training.
"""
import json
import sys
from pathlib import Path

import torch
from torch import Tensor, nn

DTYPES = {"F64": torch.float64, "I64": torch.int64}


def save(path: Path, tensors: dict[str, Tensor]) -> None:
    header, data = {}, b""
    for name, tensor in tensors.items():
        raw, dtype = tensor.detach().numpy().tobytes(), "I64" if tensor.dtype == torch.int64 else "F64"
        header[name] = dict(dtype=dtype, shape=list(tensor.shape), data_offsets=[len(data), len(data) + len(raw)])
        data += raw
    text = json.dumps(header).encode()
    path.write_bytes(len(text).to_bytes(8, "little") + text + data)


def load(path: Path) -> dict[str, Tensor]:
    content = bytearray(path.read_bytes())
    size = int.from_bytes(content[:8], "little")
    entries, data = json.loads(content[8:8 + size]), content[8 + size:]
    return {name: torch.frombuffer(data[slice(*e["data_offsets"])], dtype=DTYPES[e["dtype"]]).view(e["shape"])
            for name, e in entries.items() if name != "__metadata__"}


torch.manual_seed(0)
torch.set_default_dtype(torch.float64)
net = nn.Sequential(
    nn.Linear(5, 24), nn.BatchNorm1d(24), nn.ReLU(), nn.Unflatten(1, (4, 2, 3)),
    nn.ConvTranspose2d(4, 8, (3, 4), (3, 2), (1, 0), (2, 1), dilation=(2, 1)), nn.BatchNorm2d(8, 1e-3, 0.3), nn.LeakyReLU(0.2),
    nn.MaxPool2d((3, 2), 2, 1), nn.Upsample(scale_factor=2), nn.Conv2d(8, 3, (2, 3), (1, 2), (2, 1), (2, 1), bias=False), nn.Tanh(),
    nn.AvgPool2d(2, padding=1), nn.LayerNorm((6, 3)), nn.Dropout(0), nn.Flatten(), nn.Sigmoid(), nn.Linear(54, 4))
if len(sys.argv) > 2:
    net.load_state_dict(load(Path(sys.argv[2])))
else:
    for parameter in net.parameters():
        parameter.data += 0.2 * torch.randn_like(parameter)

folder, x, labels = Path(sys.argv[1]), torch.randn(7, 5, requires_grad=True), torch.randint(4, (7,))
save(folder / "before.safetensors", net.state_dict())
y = net(x)
save(folder / "after.safetensors", net.state_dict())
loss = nn.functional.cross_entropy(y, labels)
(loss + torch.autograd.grad(loss, x, create_graph=True)[0].square().sum()).backward()
gradients = {f"net.{name}": parameter.grad for name, parameter in net.named_parameters()}
save(folder / "results.safetensors", dict(x=x, labels=labels, y=y, loss=loss, evaluated=net.eval()(x), **gradients))
