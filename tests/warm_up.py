"""Compile the numerical code that most tests need, so that they find it in the cache."""

import hetgame

small = hetgame.load_scenario("paper", {"area.side_km": 2})
for rate in ("threshold", "cqi"):
    scenario = small.changed({"radio.rate": rate})
    hetgame.play(scenario, agents=20, max_rounds=1)
    hetgame.play(scenario, game="local", max_rounds=1)

hetgame.play(small.changed({"traffic.demand_mbps": 0.5}), max_rounds=1)
hetgame.plot_map(hetgame.solve(small))
