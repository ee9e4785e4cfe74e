"""Plain minimax and perft, over any reference state."""

WIN = 2_000_000


def minimax(state, depth, evaluate, player=None, ply=0):
    """The score for the player to move at the root. `evaluate` scores for the side to move."""
    player = state.to_move if player is None else player
    if state.over:
        return 0 if state.winner is None else WIN - ply if state.winner == player else ply - WIN
    if depth == 0:
        return evaluate(state) if state.to_move == player else -evaluate(state)
    scores = [
        minimax(state.play(move), depth - 1, evaluate, player, ply + 1)
        for move in state.legal_moves()
    ]
    return max(scores) if state.to_move == player else min(scores)


def perft(state, depth):
    if depth == 0 or state.over:
        return 1
    return sum(perft(state.play(move), depth - 1) for move in state.legal_moves())
