"""A shape network, recounted from whole boards, with its table's gradient."""

from itertools import product

import numpy as np

WALL, TOP = 3, 255 / 128


def _images(game, points, fixed):
    """The points under each symmetry: about the board's middle if fixed, or else about (0, 0)."""
    right, top = (game.width - 1) * fixed, (game.height - 1) * fixed
    for symmetry in game.rules.symmetries:
        cells = [
            (right - x if symmetry & 1 else x, top - y if symmetry & 2 else y) for x, y in points
        ]
        yield [(y, x) for x, y in cells] if symmetry & 4 else cells


def placements(game, shape, fixed):
    """Each distinct placement, as its accumulator and every order of reading its cells."""
    found = {}
    x, y = shape[0]
    corner = [(game.width - 1) * (2 * x >= game.width), (game.height - 1) * (2 * y >= game.height)]
    shifts = [(0, 0)] if fixed else product(range(game.width), range(game.height))
    turned = list(_images(game, [corner if fixed else (0, 0), *shape], fixed))
    for (dx, dy), points in product(shifts, turned):
        (x, y), *cells = [(x + dx, y + dy) for x, y in points]
        if any(0 <= u < game.width and 0 <= v < game.height for u, v in cells):
            accumulator = (x > 0) + 2 * (y > 0) if fixed else y * game.width + x
            found.setdefault((accumulator, frozenset(cells)), []).append(cells)
    return [(accumulator, orders) for (accumulator, _), orders in found.items()]


class Recount:
    def __init__(self, weights):
        self.weights, shapes = weights, weights.shapes
        self.game = game = shapes.game
        self.placed = []
        for table, first in zip(shapes.tables, shapes.bounds, strict=False):
            rows = {tuple(each): first + row for row, each in enumerate(table.contents.tolist())}
            self.placed += [(rows, *each) for each in placements(game, table.shape, shapes.fixed)]
        self.count = 4 if shapes.fixed else game.width * game.height
        self.empty = np.zeros((game.height, game.width), int)

    def _rows(self, board, mover):
        """Lists each placement's accumulator, and its rows for the mover and the other player."""
        contents = {(x, y): int(board[y, x]) for y, x in np.ndindex(board.shape)}
        views = [[0, 1, 2, WALL], [0, 2, 1, WALL]][:: -1 if mover else 1]
        for rows, accumulator, orders in self.placed:
            seen = [[contents.get(cell, WALL) for cell in cells] for cells in orders]
            keys = [{tuple(view[each] for each in cells) for cells in seen} for view in views]
            [own], [other] = ([rows[key] for key in each if key in rows] for each in keys)
            yield accumulator, [own, other]

    def _sums(self, board, mover):
        sums = np.zeros((self.count, 2 * self.weights.size.channels))
        for accumulator, rows in self._rows(board, mover):
            sums[accumulator] += self.weights.table[rows].ravel()
        return sums

    def _feature_rows(self, features):
        first, count = self.weights.shapes.bounds[-1], self.weights.shapes.feature_count
        return [[first + f, first + (f + count // 2) % count] for f in features if count]

    def run(self, board, mover, phase, features, move=None, error=0, policy_weight=0):
        """Returns the output, the logits, and the table's gradient of
        `error` * output + `policy_weight` * log(the chance of `move`)."""
        weights, sides = self.weights, self.weights.sides
        sums, blank = self._sums(board, mover), self._sums(self.empty, mover)
        totals = (sums.clip(0, TOP) - blank.clip(0, TOP)).sum(0)
        totals += sum(weights.table[rows].ravel() for rows in self._feature_rows(features))
        policy, layers = weights.size.parts(weights.heads.astype(float))
        units, slopes = totals * weights.input_unit, weights.input_unit * np.eye(len(totals))
        for depth, layer in enumerate(layer[phase * sides + mover % sides] for layer in layers):
            units, slopes = units @ layer[1:] + layer[0], slopes @ layer[1:]
            if depth + 1 < len(layers):
                units, slopes = units.clip(0), slopes * (units > 0)

        by_total, logits = error * slopes[:, 0], None
        by_activation = np.tile(by_total, (self.count, 1))
        if weights.shapes.has_policy:
            logits = np.where(board.ravel(), -np.inf, sums.clip(0, TOP) @ policy[mover % sides])
            by_logit = (np.arange(self.count) == move) - np.exp(
                logits - np.logaddexp.reduce(logits)
            )
            by_activation += policy_weight * np.outer(by_logit, policy[mover % sides])
        gradient = np.zeros(weights.table.shape)
        for each, its_sums, slope in [(board, sums, by_activation), (self.empty, blank, -by_total)]:
            by_sum = slope * (its_sums == its_sums.clip(0, TOP))
            for accumulator, rows in self._rows(each, mover):
                np.add.at(gradient, rows, by_sum[accumulator].reshape(2, -1))
        for rows in self._feature_rows(features):
            np.add.at(gradient, rows, by_total.reshape(2, -1))
        return units[0], logits, gradient
