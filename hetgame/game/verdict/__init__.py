"""The verdict on a game: the certificate, the evidence for each cause, and the sentences."""

from hetgame.game.verdict.sentences import cautions, percent, verdict

__all__ = ["cautions", "percent", "verdict"]
