"""A planner's questions about a network of real sites."""

from hetgame.evaluate.planning.assessment import Assessment, NetworkAssessment, assess

__all__ = ["Assessment", "NetworkAssessment", "assess"]
