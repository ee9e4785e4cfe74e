"""The residual network against ONNX Runtime and PyTorch, on one thread. Times are CPU seconds."""

import numpy as np
from threadpoolctl import threadpool_limits

from kinrow.learners.alphazero.fit import take_step
from kinrow.learners.alphazero.settings import AlphaZeroSettings
from kinrow.models.resnet.gradient import LossWeights, ResnetPass
from kinrow.native.resnet import POOLED
from kinrow.training.optimisers import TrainState
from tests.benchmarks.results import Figure
from tests.benchmarks.rl import quickest
from tests.learners.test_resnet import inputs_of, random_batch, random_model, states_of

NETWORKS = [("connect4", 32, 3), ("go:9", 32, 4), ("go:9", 64, 6), ("go:19", 48, 5)]
BATCH_SIZE = 128


def torch_network(model):
    """The same network and weights, as PyTorch's users would write it."""
    import torch
    from torch.nn import functional

    torch.set_num_threads(1)
    game, spec = model.game, model.spec

    def as_parameter(name, part):
        if part.ndim == 3 or name == "head":  # to [output, input, row, column]
            side = 3 if part.ndim == 3 else 1
            part = part.reshape(side, side, *part.shape[-2:]).transpose(3, 2, 0, 1)
        return torch.nn.Parameter(torch.tensor(np.ascontiguousarray(part)))

    class Network(torch.nn.Module):
        def __init__(self):
            super().__init__()
            parts = model.layout.parts(model.weights).items()
            self.w = torch.nn.ParameterDict({n: as_parameter(n, part) for n, part in parts})

        def convolve(self, name, x):
            filters = self.w[name]
            return functional.conv2d(x, filters, self.w[f"{name}_bias"], 1, filters.shape[2] // 2)

        def forward(self, x):
            w, x = self.w, self.convolve("stem", x).relu()
            for n in range(spec.blocks):
                means = functional.adaptive_avg_pool2d(x, 1).flatten(1)
                pooled = (means @ w[f"pooling{n}"])[:, :, None, None]
                inner = (self.convolve(f"first{n}", x) + pooled).relu()
                x = (x + self.convolve(f"second{n}", inner)).relu()
            head = self.convolve("head", x)
            active = head[:, -POOLED:].relu()
            pooled = torch.cat([active.mean((2, 3)), active.amax((2, 3))], 1)
            outputs = (pooled @ w["hidden"] + w["hidden_bias"]).relu() @ w["outputs"]
            outputs = outputs + w["outputs_bias"]
            cells = head[:, 1].sum(1) if game.stacks_stones else head[:, 1].flatten(1)
            logits = torch.cat([cells, outputs[:, 2:]], 1)[:, : game.actions]
            return logits, outputs[:, :2], head[:, 0].flatten(1)

    return Network()


def as_planes(game, inputs):
    return np.ascontiguousarray(inputs.transpose(0, 2, 1)).reshape(
        len(inputs), -1, game.height, game.width
    )


def repeated(function, times, work):
    def run():
        for _ in range(times):
            function()
        return times * work

    return run


def inference_speed(model, count):
    import io

    import onnxruntime
    import torch

    inputs, floats = inputs_of(model, states_of(model.game, count))
    planes, graph = as_planes(model.game, floats), io.BytesIO()
    network = torch_network(model).eval()
    torch.onnx.export(network, (torch.tensor(planes),), graph, input_names=["x"], dynamo=False)
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    session = onnxruntime.InferenceSession(graph.getvalue(), options)
    logits = model.evaluator.predict(inputs).logits
    assert np.allclose(session.run(None, {"x": planes})[0], logits, atol=1e-3)
    times = max(1, 10**9 // (count * model.layout.area * model.weights.size))
    ours, theirs = quickest(
        repeated(lambda: model.evaluator.predict(inputs), times, count),
        repeated(lambda: session.run(None, {"x": planes}), times, count),
    )
    return f"{ours:,.0f} positions/s, {ours / theirs:.2f}x ONNX Runtime"


def resnet_inference():
    """Inference against ONNX Runtime. It needs `pip install onnxruntime onnx torch`."""
    for name, channels, blocks in NETWORKS:
        for count in (1, 32):
            what = f"Inference in `{name}`, {blocks} blocks of {channels}, a batch of {count}"
            yield Figure(what, inference_speed(random_model(name, channels, blocks), count))


def torch_step(model, batch, memory_format):
    """With the same losses, and fused AdamW."""
    import torch
    from torch.nn import functional

    network = torch_network(model).to(memory_format=memory_format)
    optimiser = torch.optim.AdamW(network.parameters(), 1e-5, fused=True)
    planes = torch.tensor(as_planes(model.game, batch.inputs)).contiguous(
        memory_format=memory_format
    )
    legal, policies, values, owners = map(torch.tensor, batch[1:])

    def step():
        optimiser.zero_grad()
        logits, *sums = network(planes)
        loss = functional.cross_entropy(logits.masked_fill(~legal, -1e4), policies)
        for own, targets in zip(sums, (values, owners), strict=True):
            loss = loss + functional.binary_cross_entropy_with_logits(2 * own, (1 + targets) / 2)
        loss.backward()
        optimiser.step()

    return step


def own_step(model, batch):
    network, state = ResnetPass(model.layout, BATCH_SIZE), TrainState.starting(model.weights[None])
    targets, optimiser = LossWeights(1, 1, 0.5), AlphaZeroSettings().optimiser

    def step():
        network.forward(state.weights[0], batch.inputs)
        take_step(model.layout, state, network.gradient(batch, targets)[0], optimiser, 1e-5)

    return step


def resnet_training():
    """A training step, with Muon, against PyTorch's in its quicker layout. It needs torch."""
    import torch

    for name, channels, blocks in NETWORKS[:3]:
        model = random_model(name, channels, blocks)
        batch = random_batch(model, BATCH_SIZE)
        layouts = torch.contiguous_format, torch.channels_last
        steps = [own_step(model, batch), *(torch_step(model, batch, each) for each in layouts)]
        with threadpool_limits(1):
            ours, *theirs = quickest(*(repeated(step, 1, BATCH_SIZE) for step in steps))
        what = f"A training step in `{name}`, {blocks} blocks of {channels}"
        yield Figure(what, f"{ours:,.0f} examples/s, {ours / max(theirs):.2f}x PyTorch")


ROWS = [resnet_inference, resnet_training]
