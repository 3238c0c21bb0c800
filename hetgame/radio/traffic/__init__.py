"""Finite traffic: a cell is busy for a share of the time, and interferes only while it is.

`demand` says who offers what. `interferers` gives peak rates under given utilisations, `coupling`
finds the utilisations that agree with them, and `sharing` gives each user's throughput. `harm` is
what a cell's airtime costs all users.
"""
