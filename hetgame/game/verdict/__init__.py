"""The verdict on a game. It reads a `GameState`, and never the model.

certificate   what each user would gain by deviating
state         all that a verdict may know
replay        play on a copy of the game, with something changed
logbook       what a game under traffic has been through
rematch       that game again, under another pricing policy
baselines     what its users would get without prices, under airtime prices, or if they obeyed
evidence      the tests that convict or clear a suspected cause
causes        which tests are made, and the sentence for each cause
efficiency    the sentences on the optimum
traffic       the sentences on the load, and on what the prices are worth
over_time     the means over time of a game whose users move
moving        the sentences and the warnings on those
sentences     the parts of a verdict in their order, and the warnings
"""

from hetgame.game.verdict.sentences import cautions as cautions
from hetgame.game.verdict.sentences import verdict as verdict
