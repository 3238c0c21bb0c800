"""Finite traffic: a cell is busy for a share of the time, and interferes only while it is.

`demand` says who offers what. `interferers` gives peak rates under given utilisations, `coupling`
finds the utilisations that agree with them, and `sharing` gives each user's throughput.
`externality` has what a cell's airtime costs all users, and `airtime` the prices that follow it.

Users choose among their `choices`. A `best_response` reads the `seats`, `turns` makes a round of
them, and `equilibrium` plays rounds until users rest. `associations` says who may choose what.
"""
