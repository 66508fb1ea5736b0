"""Lagrangian relaxation and branch-and-price, for any model that names its linking rows.

tree.py           the two methods: `lagrangian` is the root of `branch-and-price`
generation.py     the rounds of column generation at one node
node.py           a node's model, in blocks
master.py         from the columns so far, to the next prices
stabilisation.py  how far those may move
pricing.py        from prices, to a solution of each block and a bound
repair.py         from the master's fractional point, to a solution of the whole model
"""
