"""Our autograd primitives, each beside its derivative, and the replay of recorded gradients.

Code that may be replayed must not branch in Python on a traced value: use `where`, or a primitive.
A derivative that needs plain numpy is wrapped as a primitive itself, so that it too is recorded.
"""
