"""Fits the network of src/presence/network.ts. fit-presence.ts runs it: FOLDER holds each round's samples, and gets weights.json."""

import json
import sys
from pathlib import Path

import jax
import jax.numpy as jnp
import numpy as np
import optax

CONTEXT, MEMORY, HIDDEN = 48, 64, 48
EPOCHS, BATCH, RATE, DECAY = 11, 128, 0.005, 0.12
# The share of the context's inputs, and of the steps, that are left out at random.
DROPOUT = 0.1
# How much the two partial verdicts count. They only explain the whole one.
PARTIAL = 0.05


def through(layer, inputs):
    return inputs @ layer[:-1] + layer[-1]


def odds_of(weights, look, past, steps, used, kept=1):
    context = jnp.tanh(through(weights["context"], jnp.concatenate([look, past], 1) * kept))
    # What does not depend on the memory is worked out for all steps at once.
    both = jnp.concatenate([weights["gate"], weights["news"]], 1)
    of_step, of_context, of_memory, bias = jnp.split(both, np.cumsum([steps.shape[2], CONTEXT, MEMORY]))
    given = steps.swapaxes(0, 1) @ of_step + (context @ of_context + bias)

    def read(memory, step):
        gate, news = jnp.split(step[0] + memory @ of_memory, 2, 1)
        return memory + step[1][:, None] * jax.nn.sigmoid(gate) * (jnp.tanh(news) - memory), None

    memory, _ = jax.lax.scan(read, jnp.zeros((len(look), MEMORY)), (given, used.T))
    hidden = jax.nn.relu(through(weights["hidden"], jnp.concatenate([context, memory], 1)))
    heads = {"byLook": look, "byPast": context, "byAll": hidden}
    return jnp.concatenate([through(weights[name], inputs) for name, inputs in heads.items()], 1)


def loss_of(weights, key, look, past, steps, used, alive, weight):
    one, other = jax.random.split(key)
    kept = jax.random.bernoulli(one, 1 - DROPOUT, (len(look), look.shape[1] + past.shape[1])) / (1 - DROPOUT)
    odds = odds_of(weights, look, past, steps, used * jax.random.bernoulli(other, 1 - DROPOUT, used.shape), kept)
    return (weight * (optax.sigmoid_binary_cross_entropy(odds, alive[:, None]) @ jnp.array([PARTIAL, PARTIAL, 1]))).mean()


def fit(data):
    random = np.random.default_rng(0)
    look, past, step = (each.shape[-1] for each in data[:3])
    recurrent = (step + CONTEXT + MEMORY, MEMORY)
    shapes = {
        "context": (look + past, CONTEXT),
        "gate": recurrent,
        "news": recurrent,
        "hidden": (CONTEXT + MEMORY, HIDDEN),
        "byLook": (look, 1),
        "byPast": (CONTEXT, 1),
        "byAll": (HIDDEN, 1),
    }
    weights = {name: random.normal(0, rows**-0.5, (rows + 1, width)) for name, (rows, width) in shapes.items()}
    # The memory starts out lasting a few steps.
    weights["gate"][-1] = -1
    batches = len(data[0]) // BATCH
    schedule = optax.warmup_cosine_decay_schedule(0, RATE, batches // 4, EPOCHS * batches)
    optimiser = optax.chain(optax.clip_by_global_norm(1), optax.adamw(schedule, weight_decay=DECAY))

    @jax.jit
    def improve(weights, state, seed, batch):
        updates, state = optimiser.update(jax.grad(loss_of)(weights, jax.random.key(seed), *batch), state, weights)
        return optax.apply_updates(weights, updates), state

    state = optimiser.init(weights)
    for _ in range(EPOCHS):
        for rows in random.permutation(len(data[0]))[: batches * BATCH].reshape(batches, BATCH):
            weights, state = improve(weights, state, random.integers(2**31), [each[rows] for each in data])
    return weights


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    rounds = sorted(path.parent for path in folder.glob("*/shapes.json"))
    shapes = json.loads((rounds[0] / "shapes.json").read_text())
    columns = {name: np.concatenate([np.fromfile(each / name, np.float32) for each in rounds]) for name in shapes}
    fitted = fit([columns[name].reshape(-1, *shape) for name, shape in shapes.items()])
    rows = {name: np.round(np.float64(layer).T, 3).tolist() for name, layer in fitted.items()}
    (folder / "weights.json").write_text(json.dumps(rows, separators=(",", ":")).replace("],", "],\n") + "\n")
